"""axe-core on a tab."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

PAINTED = (
    """() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 300)))"""
)


def serious_findings(tab):
    """Of a tab in the light theme: what is serious or critical in either theme."""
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
    return findings
