from baryflow_app.pages.lessons.catalog import LESSONS
from baryflow_app.pages.lessons.experiments import measure
from baryflow_app.pages.lessons.sheets import SHEETS


def html(elements):
    return "".join(one.props.get("html", "") + html(one.objects) for one in elements)


def test_a_sheet_opens_where_the_page_does():
    for name, lesson in LESSONS.items():
        assert SHEETS[name].cases[SHEETS[name].first] == lesson.dial.default


def test_a_sheet_shows_the_case_asked_for(session):
    sheet = SHEETS["descent"]
    parts = sheet.show(session, sheet.cases.index(0.2))
    figure = f"{measure('descent', 0.2).figures['Real']:.3g}"
    session.run_until(lambda: figure in html(parts.readings))
    assert LESSONS["descent"].story[0] in html(parts.text)
    assert not session.notices
