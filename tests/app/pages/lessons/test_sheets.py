import pytest

from baryflow_app.pages.lessons.catalog import FLOW_LESSONS, FOUNDATIONS, LESSONS
from baryflow_app.pages.lessons.experiments import measure
from baryflow_app.pages.lessons.sheets import SHEETS


def html(elements):
    return "".join(one.props.get("html", "") + html(one.objects) for one in elements)


def test_a_sheet_opens_where_the_page_does():
    assert list(SHEETS) == list(LESSONS)
    for name, lesson in FLOW_LESSONS.items():
        assert SHEETS[name].cases[SHEETS[name].first] == lesson.dial.default


def test_a_sheet_shows_the_case_asked_for(session):
    sheet = SHEETS["descent"]
    parts = sheet.show(session, sheet.cases.index(0.2))
    figure = f"{measure('descent', 0.2).figures['Real']:.3g}"
    session.run_until(lambda: figure in html(parts.readings))
    assert LESSONS["descent"].story[0] in html(parts.text)
    assert not session.notices


@pytest.mark.parametrize("name", FOUNDATIONS)
def test_each_worked_case_is_valid_and_draws_something_of_its_own(session, name):
    sheet, pictures = SHEETS[name], set()
    for position in range(len(sheet.cases)):
        parts = sheet.show(session, position)
        done = "reached" if sheet.cases[position] == "The solver" else "status"
        session.run_until(lambda: done in html(parts.stage))  # noqa: B023
        pictures.add(str([layer.encode() for layer in parts.stage[0].layers_except()]))
    assert len(pictures) == len(sheet.cases) > 2
    assert not session.notices
