"""FlowViews in other people's Panel apps."""

from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import baryflow as bf
from baryflow_datasets.shapes import shape
from tests.browser.embed.hosts import HostVisit, serve_scripts
from tests.browser.harness import ROOT

pytestmark = pytest.mark.xdist_group("host")


@pytest.fixture(scope="module")
def host(browser):
    scripts = ROOT / "docs/examples/dashboard.py", Path(__file__).with_name("host_app.py")
    with serve_scripts(*scripts) as server:
        yield server


@pytest.fixture
def open_app(browser, host):
    tabs = []

    def open_tab(name):
        tabs.append(HostVisit(browser, host.url + name))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.close()
        assert tab.problems == []


def test_the_dashboard_is_steered_by_stock_widgets(open_app, host):
    tab = open_app("dashboard")
    tab.wait_until_converged()
    truth = bf.barycenter([shape("ring"), shape("A") + np.array([5, 0])])
    np.testing.assert_allclose(tab.drawn()[0], truth.points, atol=1e-4)
    plotted = """() => [...Bokeh.documents[0].all_models].some(
        (model) => model.data?.mass?.length === 100)"""
    tab.page.wait_for_function(plotted)
    tab.page.get_by_label("Right shape", exact=True).select_option("square")
    expect(tab.views.get_by_text("Right: square")).to_be_visible()
    assert "Traceback" not in host.log(), host.log()


def test_views_keep_to_themselves(open_app):
    tab = open_app("host_app")
    page, first, second = tab.page, tab.views.first, tab.views.last
    expect(page.get_by_text("Converged")).to_have_count(2)
    expect(first.get_by_text("<b>ring</b>")).to_be_visible()

    style = "(node, name) => getComputedStyle(node)[name]"
    assert first.evaluate(style, "fontSize") == "14px"
    assert "Baryflow-Inter" in first.evaluate(style, "fontFamily")
    grounds = [view.locator(".card").evaluate(style, "backgroundColor") for view in (first, second)]
    assert grounds == ["rgb(255, 255, 255)", "rgb(24, 27, 39)"]
    families = page.evaluate("[...document.fonts].map((face) => face.family)")
    assert set(families) == {"Baryflow-Inter"}
    assert page.evaluate("getComputedStyle(document.body).getPropertyValue('--accent')") == ""

    page.evaluate("""() => {
        window.heard = [];
        addEventListener("keydown", (event) => heard.push([event.key, event.defaultPrevented]));
    }""")
    page.keyboard.press("r")
    second.get_by_text("Objective F").click()
    for key in ("r", "x"):
        page.keyboard.press(key)
    expect(second.get_by_text("Paused")).to_be_visible()
    # Space takes the focus off the button, but must leave it within the view.
    second.get_by_role("button", name="Step").click()
    page.keyboard.press("Space")
    expect(second.get_by_text("Converged")).to_be_visible()
    page.keyboard.press("r")
    expect(second.get_by_text("Paused")).to_be_visible()
    assert page.evaluate("heard") == [["r", False], ["x", False]]
    assert first.get_by_text("Converged").is_visible()

    page.get_by_label("Weights").fill("[1, 2, 3]")
    page.keyboard.press("Enter")
    expect(first.get_by_role("alert")).to_have_text("weights has 3 entries for 2 measures")
    first.get_by_role("button", name="Reset").hover()
    expect(page.get_by_role("tooltip")).to_contain_text("Go back to the start")
    expect(page.get_by_role("tooltip")).to_have_css("color", grounds[0])

    page.evaluate("document.body.style.background = '#111'")
    expect(first.locator(".card")).to_have_css("background-color", grounds[1])


def test_a_removed_view_rests_until_it_is_put_back(open_app):
    tab = open_app("host_app")
    expect(tab.page.get_by_text("12 solved")).to_be_visible()
    tab.button("Remove").click()
    expect(tab.views).to_have_count(1)
    tab.page.get_by_label("Particles").fill("7")
    tab.page.keyboard.press("Enter")
    tab.page.wait_for_timeout(1000)
    assert tab.page.get_by_text("12 solved").is_visible()
    tab.button("Put back").click()
    expect(tab.page.get_by_text("7 solved")).to_be_visible()
    expect(tab.page.get_by_text("Converged")).to_have_count(2)
