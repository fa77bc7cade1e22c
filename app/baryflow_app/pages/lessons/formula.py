"""LaTeX as outlines, which look the same whatever fonts a device has."""

import threading
from functools import cache
from xml.etree import ElementTree

import ziamath
from latex2mathml.converter import convert
from markupsafe import Markup

_SIZE = 100
# Plain paths have no ids, which would clash between the formulas of one page.
ziamath.config.svg2 = False
ziamath.config.precision = 1
# Its font is read through one cursor, and sessions may be built on several threads.
_TYPESETTING = threading.Lock()


@cache
def typeset(latex: str) -> Markup:
    """The formula in the size and colour of the text around it, with MathML for screen readers."""
    with _TYPESETTING:
        picture = ziamath.Latex(latex, size=_SIZE, color="currentColor").svgxml()
    width, _ = (float(picture.attrib.pop(side)) / _SIZE for side in ("width", "height"))
    picture.attrib |= {"style": f"width: {width:.2f}em", "aria-hidden": "true"}
    return Markup(ElementTree.tostring(picture, encoding="unicode") + convert(latex))
