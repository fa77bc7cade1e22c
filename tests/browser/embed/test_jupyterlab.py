"""A FlowView and a plot as the results of cells, in a real JupyterLab."""

from contextlib import closing

import nbformat
from playwright.sync_api import expect

from tests.browser.embed.hosts import HostVisit, jupyterlab

# No extension is loaded, as by someone who forgot.
CELLS = [
    """from baryflow_app import FlowView, plot
from baryflow_datasets.shapes import shape
view = FlowView([shape("ring", 40), shape("A", 40) + [4, 0]], 12, height=400)
view""",
    "view.param.update(support_size=7, weights=[0, 1]);",
    "plot(view.measures) * plot(view.state)",
    "view.support_size = 5",
    "print(len(view.state.points), 'solved')",
    "view",
]


def test_a_view_is_live_keeps_its_keys_and_rests_when_cleared(browser, tmp_path):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "lab.ipynb")
    with (
        jupyterlab(tmp_path) as server,
        closing(HostVisit(browser, server.url.format("lab.ipynb"))) as tab,
    ):
        page = tab.page

        def command(name, cell):
            page.locator(".jp-Cell .cm-content").nth(cell).click()
            page.evaluate("(name) => jupyterapp.commands.execute(`notebook:${name}`)", name)

        page.get_by_text("| Idle").wait_for()
        command("run-cell", 0)
        tab.wait_until_converged()
        assert len(tab.drawn()[0]) == 12

        command("run-cell", 1)
        moved = "(canvas) => canvas.shown('particles')[0].xy.length === 14"
        page.wait_for_function(moved, arg=tab.stage().element_handle())
        tab.wait_until_converged()
        assert tab.drawn()[0][:, 0].min() > 3

        tab.views.get_by_text("Objective F").click()
        page.keyboard.press("r")
        expect(tab.views.get_by_text("Paused")).to_be_visible()
        assert page.locator(".jp-RawCell").count() == 0

        command("run-cell", 2)
        expect(page.locator(".bk-Figure")).to_be_visible()

        command("clear-cell-output", 0)
        command("run-cell", 3)
        page.wait_for_timeout(1000)
        command("run-cell", 4)
        expect(page.locator(".jp-OutputArea").get_by_text(" solved")).to_have_text("7 solved")

        command("run-cell", 5)
        tab.button("Play").click()
        tab.wait_until_converged()
        assert len(tab.drawn()[0]) == 5
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
        assert tab.problems == []
