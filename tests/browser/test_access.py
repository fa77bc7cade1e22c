"""Every page, for people who use a screen reader, a phone, or no motion."""

import pytest
from playwright.sync_api import expect

from baryflow_app.pages import GROUPS, PAGES
from tests.browser.axe import serious_findings

VIEWS = [
    *(f"page={page.name}" for page in PAGES),
    "page=digits&view=styles",
    "page=pictures&view=colour",
    "page=gaussians&view=sweep",
]
MAIN_CONTROLS = {
    "Flow": "Upright",
    "Pictures": "Weights",
    "Shapes": "Weights",
    "Gaussians": "Input 4",
    "Posterior": "Subsets",
    "Clustering": "Clusters k",
}


@pytest.mark.parametrize("query", VIEWS)
def test_axe_finds_nothing_serious_in_either_theme(visit, query):
    tab = visit(query)
    if "sweep" in query:
        tab.wait_until_charted()
    elif query == "page=data":
        tab.button("Try an example").click()
        expect(tab.page.get_by_role("textbox", name="Name of input 3")).to_be_visible()
    assert serious_findings(tab) == []


def test_a_phone_reaches_every_page_through_the_menu(visit):
    tab = visit("preset=pair", size=(360, 740))
    tab.button("Flow: choose another page").click()
    for group, pages in GROUPS.items():
        links = tab.page.get_by_role("group", name=group, exact=True).get_by_role("link")
        expect(links).to_have_text([page.title for page in pages])
        for link in links.all():
            expect(link).to_be_in_viewport(ratio=1)
    tab.page.get_by_role("link", name="Your data").click()
    expect(tab.button("Try an example")).to_be_visible()
    expect(tab.page.get_by_role("link", name="Your data")).to_be_hidden()


def test_a_phone_keeps_the_main_control_in_view_with_its_stage(visit):
    tab, shown = visit("m=20", size=(375, 667)), "Flow"
    dock = tab.page.locator(".dock")
    for page, control in MAIN_CONTROLS.items():
        tab.button(f"{shown}: choose another page").click()
        tab.page.get_by_role("link", name=(shown := page), exact=True).click()
        expect(tab.button(f"{page}: choose another page")).to_be_visible()
        expect(dock.get_by_role("slider", name=control, exact=True)).to_be_in_viewport(ratio=1)
        expect(dock).to_have_count(1)
        stage = tab.page.locator(".centre .stage").first
        expect(stage).to_be_in_viewport(ratio=1)
        box = stage.bounding_box()
        assert box["y"] + box["height"] <= dock.bounding_box()["y"], page
    tab.page.set_viewport_size({"width": 1366, "height": 768})
    expect(tab.page.locator(".left").get_by_role("slider", name=control)).to_be_visible()
    expect(dock).to_have_count(0)


def test_with_reduced_motion_a_flow_shows_its_end_and_a_tour_waits_to_be_played(visit):
    tab = visit("page=data")
    tab.page.emulate_media(reduced_motion="reduce")
    # Played, these iterations would take longer than the test may.
    tab.page.goto(tab.page.url.replace("page=data", "preset=trio&m=20&step=0.02&speed=0.25"))
    tab.wait_until_converged()
    tab.button("Replay").click()
    expect(tab.page.locator(".counter b")).to_have_text("2")

    tab.page.get_by_role("link", name="Shapes").click()
    tab.button("Play").click()
    expect(tab.button("Pause")).to_be_visible()
