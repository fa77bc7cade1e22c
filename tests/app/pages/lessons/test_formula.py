from xml.etree import ElementTree

from baryflow_app.pages.lessons.catalog import LESSONS
from baryflow_app.pages.lessons.formula import typeset


def test_every_formula_is_outlines_and_mathml_with_no_command_left_over():
    for lesson in LESSONS.values():
        picture, math = ElementTree.fromstring(f"<both>{typeset(lesson.formula)}</both>")
        assert len(picture.findall(".//{*}path")) >= 8, lesson.name
        # Wider, it would not fit a phone.
        assert float(picture.get("style").removeprefix("width:").removesuffix("em")) < 17
        assert math.tag.endswith("math") and "\\" not in "".join(math.itertext()), lesson.name
