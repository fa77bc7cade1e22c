"""The Gaussians and Posterior pages, and the sweep that study pages share."""

import re

import numpy as np
import ot
import pandas as pd
from numpy.testing import assert_allclose
from playwright.sync_api import expect
from scipy import stats

import baryflow as bf
from baryflow_app.studies import posterior
from baryflow_app.studies.regression import Regression
from baryflow_app.toolkit.theme import THEMES
from baryflow_datasets.gaussians import four_gaussians

# The most repetitions behind any point of each chart.
CHARTED = """() => [...Bokeh.documents[0].all_models]
    .filter((model) => model.type === "ColumnDataSource" && "count" in model.data)
    .map((source) => Math.max(...source.data.count))"""
BACKGROUNDS = """() => [...new Set([...Bokeh.documents[0].all_models]
    .filter((model) => model.type === "Figure")
    .map((figure) => figure.border_fill_color))].join()"""


def squared_radii(points, mean, covariance):
    return np.einsum("ni,ij,nj->n", points - mean, np.linalg.inv(covariance), points - mean)


def test_particles_flow_onto_the_closed_form(visit):
    tab = visit("page=gaussians&m=30&n=60&step=0.5&weights=2,1,1,0&speed=4")
    tab.wait_until_converged()
    tab.button("Resample").click()
    expect(tab.page).to_have_url(re.compile("draw=1"))
    drawn = four_gaussians(60, random_state=1)
    weights = np.array([2, 1, 1, 0]) / 4
    result = bf.barycenter(drawn.samples, 30, weights=weights)
    expect(tab.page.get_by_text(f"{result.objective:.6g}", exact=True)).to_be_visible()
    tab.wait_until_converged()

    truth = ot.gaussian.bures_wasserstein_barycenter(drawn.means, drawn.covariances, weights)
    components = zip(drawn.means, drawn.covariances, strict=True)
    outlines = tab.drawn("truth") + tab.drawn("ellipses")
    for outline, gaussian in zip(outlines, [truth, *components], strict=True):
        assert_allclose(squared_radii(outline, *gaussian), stats.chi2(2).ppf(0.95), rtol=1e-4)
    assert_allclose(tab.drawn()[0], result.points, atol=1e-4)
    mean_error = np.linalg.norm(result.points.mean(axis=0) - truth[0])
    expect(tab.page.get_by_text(f"{mean_error:.3g}", exact=True)).to_be_visible()


def test_posteriors_fill_their_panels_and_three_share_a_scale(visit):
    tab = visit("page=posterior&k=3&m=25")
    tab.wait_until_converged()
    truth = Regression.simulate(0).posterior()
    (particles,) = tab.drawn("draws", "Their barycenter")
    assert len(particles) == 25
    assert_allclose(particles.mean(axis=0), truth.mean, atol=0.0025)
    offsets = []
    for panel in ("Exact posterior", "Full-data sample", "Their barycenter", "Subset posteriors"):
        drawn = np.vstack(tab.drawn("density", panel))
        box = tab.stage(panel).bounding_box()
        corners = [tab.locate(*corner, panel) for corner in (drawn.min(0), drawn.max(0))]
        assert 0.45 < (np.ptp(corners, axis=0) / (box["width"], box["height"])).max() < 1
        offsets.append(np.subtract(tab.locate(1.02, 0.98, panel), (box["x"], box["y"])))
    assert_allclose(offsets[:3], [offsets[0]] * 3, atol=1.5)

    tab.enter("Subsets", 2)
    tab.page.get_by_role("radio", name="NUTS").click()

    expect(tab.page.get_by_text("NUTS on 2 subsets. Worst R-hat")).to_be_visible()
    expect(tab.page).to_have_url(re.compile("sampler=nuts"))


def test_the_sweep_fills_its_chart_and_can_be_cancelled_and_saved(visit):
    tab = visit("page=posterior&view=sweep&full=1")
    tab.page.wait_for_function(f"({CHARTED})().length === 3")
    tab.button("Cancel").click()
    expect(tab.page.get_by_text("these results are partial")).to_be_visible()
    tab.wait_until_charted()
    # The notice is less tall than the progress bar, and the chart takes the room.
    boxes = [tab.page.locator(one).first.element_handle() for one in (".slot", ".bk-Figure canvas")]
    tab.page.wait_for_function(
        "([slot, canvas]) => Math.abs(slot.clientHeight - canvas.clientHeight) < 3", arg=boxes
    )

    with tab.page.expect_download() as download:
        tab.button("Download CSV").click()

    table = pd.read_csv(download.value.path())
    (first,) = posterior.plan().tasks[0]()
    assert list(table.columns) == list(first)
    assert_allclose(table.w2_error[0], first["w2_error"])
    tab.button("Run").click()
    counts = f"({CHARTED})()"
    beyond = table.repetition.nunique()
    tab.page.wait_for_function(f"{counts}.filter((count) => count > {beyond}).length === 3")
    tab.button("Cancel").click()

    tab.page.get_by_role("radio", name="One example").click()
    tab.page.wait_for_function(f"{counts}.length === 0")
    tab.page.get_by_role("radio", name="The sweep").click()
    tab.page.wait_for_function(f"{counts}.filter((count) => count > {beyond}).length === 3")
    tab.wait_until_charted()

    tab.button("Dark theme").click()
    tab.page.wait_for_function(f"({BACKGROUNDS})() === '{THEMES['dark']['surface']}'")
    tab.wait_until_charted()
