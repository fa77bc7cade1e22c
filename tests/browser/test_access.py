"""Every page, for people who use a screen reader, a phone, or no motion."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from baryflow_app.pages import GROUPS, PAGES

VIEWS = [
    *(f"page={page.name}" for page in PAGES),
    "page=digits&view=styles",
    "page=pictures&view=colour",
    "page=gaussians&view=sweep",
]
PAINTED = (
    """() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 300)))"""
)


@pytest.mark.parametrize("query", VIEWS)
def test_axe_finds_nothing_serious_in_either_theme(visit, query):
    tab = visit(query)
    if "sweep" in query:
        tab.wait_until_charted()
    elif query == "page=data":
        tab.button("Try an example").click()
        expect(tab.page.get_by_role("textbox", name="Name of input 3")).to_be_visible()
    findings = []
    for theme in ("dark", "light"):
        tab.button("Dark theme").click()
        expect(tab.page.locator("html")).to_have_attribute("data-theme", theme)
        tab.page.evaluate(PAINTED)
        report = Axe().run(tab.page).response
        findings += [
            (theme, finding["id"], node["html"][:150], node["failureSummary"])
            for finding in report["violations"]
            if finding["impact"] in ("serious", "critical")
            for node in finding["nodes"]
        ]
        assert "color-contrast" in {rule["id"] for rule in report["passes"]}
    assert findings == []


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
