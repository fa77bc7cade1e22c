"""A FlowView and a plot as the results of cells, in a real JupyterLab."""

import re
from contextlib import closing, contextmanager
from functools import partial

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


@contextmanager
def opened(browser, folder, cells, size=(1366, 1100)):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, folder / "lab.ipynb")
    with (
        jupyterlab(folder) as server,
        closing(HostVisit(browser, server.url.format("lab.ipynb"), size)) as tab,
    ):
        tab.page.get_by_text("| Idle").wait_for()
        yield tab


def test_through_ipywidgets_a_view_plays_and_two_plots_fit_a_narrow_window(browser, tmp_path):
    cells = [
        'import panel as pn\npn.extension(comms="ipywidgets", inline=True)',
        CELLS[0].removesuffix("view") + "pn.Column(view, sizing_mode='stretch_width')",
        "view.support_size = 7",
        "plot(shape('A'), label='First') + plot(shape('ring'), label='Second')",
    ]
    with opened(browser, tmp_path, cells, (1200, 1400)) as tab:
        page = tab.page
        page.locator(".jp-Cell .cm-content").first.click()
        run = partial(
            page.evaluate, "jupyterapp.commands.execute('notebook:run-cell-and-select-next')"
        )
        run(), run()
        tab.wait_until_converged()
        assert len(tab.drawn()[0]) == 12
        run()
        moved = "(canvas) => canvas.shown('particles')[0].xy.length === 14"
        page.wait_for_function(moved, arg=tab.stage().element_handle())
        run()
        expect(page.locator(".bk-Figure")).to_have_count(2)
        plot = page.locator(".bk-Figure").last.bounding_box()
        output = page.locator(".jp-OutputArea-output").last.bounding_box()
        assert 300 < plot["width"] <= output["x"] + output["width"] - plot["x"]
        # On this route Panel asks the network for its own style, and the view does without.
        assert [one for one in tab.problems if not re.search(r"/panel/.*\.css", one)] == []


def test_a_view_is_live_keeps_its_keys_and_rests_when_cleared(browser, tmp_path):
    with opened(browser, tmp_path, CELLS) as tab:
        page = tab.page

        def command(name, cell):
            page.locator(".jp-Cell .cm-content").nth(cell).click()
            page.evaluate("(name) => jupyterapp.commands.execute(`notebook:${name}`)", name)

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
