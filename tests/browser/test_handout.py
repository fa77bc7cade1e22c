"""The handout, opened from a disk with no server."""

import numpy as np
import pytest
from playwright.sync_api import expect

import baryflow as bf
from baryflow_app.cli import main
from baryflow_app.pages.lessons.catalog import LESSONS
from baryflow_app.pages.lessons.experiments import measure
from baryflow_app.pages.lessons.setups import set_up
from baryflow_app.pages.lessons.sheets import SHEETS
from tests.browser.axe import serious_findings
from tests.browser.harness import Visit


@pytest.fixture(scope="module")
def handout(tmp_path_factory):
    path = tmp_path_factory.mktemp("handout") / "lessons.html"
    assert main(["handout", "-qo", str(path), "--lessons", "match", "descent", "mixing"]) == 0
    return path.as_uri()


@pytest.fixture
def read(browser, handout):
    tabs = []

    def open_tab(fragment, size=(1366, 768)):
        tabs.append(Visit(browser, f"{handout}#{fragment}", size))
        tabs[-1].page.context.set_offline(True)
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.close()
    assert [problem for tab in tabs for problem in tab.problems] == []


def assert_shows(tab, name, value, iteration):
    setup = set_up(name, value)
    state = list(bf.flow(setup.measures, **setup.options))[iteration]
    expect(tab.page.locator(".counter b")).to_have_text(str(state.iteration))
    np.testing.assert_allclose(tab.drawn()[0], state.points, atol=np.ptp(setup.bounds[:2]) / 2000)


def test_it_plays_the_library_s_flows_over_the_slider_s_values(read):
    tab, lesson = read("lesson=descent"), LESSONS["descent"]
    expect(tab.page.get_by_role("heading", level=1)).to_have_text(lesson.question)
    expect(tab.page.get_by_text(lesson.story[0])).to_be_visible()
    expect(tab.page.get_by_text(lesson.claim)).to_have_count(0)
    tab.button("Reveal").click()

    tab.enter(lesson.dial.label, 0.52)
    expect(tab.slider(lesson.dial.label)).to_have_attribute("aria-valuetext", "0.5")
    expect(tab.button("Replay")).to_be_visible()
    assert_shows(tab, "descent", 0.5, -1)
    (mark,) = tab.drawn("series", "Lesson chart")[-1]
    np.testing.assert_allclose(mark, (0.5, measure("descent", 0.5).figures["Real"]), atol=0.01)
    expect(tab.page.get_by_text(lesson.claim)).to_be_visible()
    tab.button("Reset").click()
    tab.page.keyboard.press("ArrowRight")
    assert_shows(tab, "descent", 0.5, 1)
    assert serious_findings(tab) == []

    tab.page.keyboard.press("n")
    tab.page.wait_for_url(lambda url: "lesson=mixing" in url)
    tab.enter(LESSONS["mixing"].dial.label, 0.8)
    assert_shows(tab, "mixing", 0.8, -1)
    expect(tab.button("Next lesson")).to_be_disabled()
    tab.page.go_back()
    expect(tab.page.get_by_role("heading", level=1)).to_have_text(lesson.question)


def test_a_phone_has_the_worked_cases_under_their_stage(read):
    tab = read("lesson=<b>none", size=(360, 667))
    expect(tab.page.get_by_role("alert")).to_have_text("This handout has no lesson “<b>none”.")
    tab.button("Dismiss").click()
    expect(tab.page.get_by_role("heading", level=1)).to_have_text(LESSONS["match"].question)
    expect(tab.page.get_by_text("The app has more")).to_be_visible()
    stage, pictures = tab.page.locator(".centre .stage"), set()
    for name in SHEETS["match"].cases:
        case = tab.page.locator(".dock").get_by_role("radio", name=name, exact=True)
        case.check()
        for part in (case, stage):
            expect(part).to_be_in_viewport(ratio=1)
        pictures.add(stage.screenshot())
    assert len(pictures) == len(SHEETS["match"].cases)
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 360
    assert serious_findings(tab) == []
