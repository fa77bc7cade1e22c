"""The same data in every container, through every function, gives the same result."""

import io

import anndata
import arviz
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import baryflow as bf
from baryflow.io import measure_npz
from baryflow_app import FlowView, plot

pytestmark = pytest.mark.filterwarnings("error::baryflow.errors.InputWarning")

NAMES = [f"PC{n}" for n in range(1, 6)]  # Wide enough to pass for a picture.
RNG = np.random.default_rng(0)
FIRST, SECOND = (pd.DataFrame(RNG.normal(n, 1 + n, (12, 5)), columns=NAMES) for n in range(2))
COUNTERS = {"chain": np.repeat([0, 1], 6), "draw": np.tile(range(6), 2)}


def dataset(frame):
    return xr.Dataset({n: (("chain", "draw"), frame[n].to_numpy().reshape(2, 6)) for n in frame})


def labelled(frame):
    return xr.DataArray(frame.to_numpy(), {"axis": list(frame)}, ("row", "axis"), "cloud")


CONTAINERS = {
    "pandas": lambda frame: frame,
    "with chain and draw": lambda frame: frame.assign(**COUNTERS),
    "Polars": pl.from_pandas,
    "lazy Polars": lambda frame: pl.from_pandas(frame).lazy(),
    "Arrow": pa.table,
    "Arrow with an index": lambda frame: pa.table(frame.set_axis(pd.Index([7] * 12, name="lot"))),
    "Arrow batch": pa.RecordBatch.from_pandas,
    "records": lambda frame: frame.to_records(index=False),
    "xarray": labelled,
    "xarray, turned": lambda frame: labelled(frame).T,
    "draws": lambda frame: dataset(frame).to_dataarray().transpose("chain", "draw", ...),
    "stacked draws": lambda frame: dataset(frame).to_dataarray().stack(sample=("chain", "draw")),
    "Dataset": dataset,
    "Dataset of a table": lambda frame: frame.to_xarray(),
    "ArviZ": lambda frame: xr.DataTree.from_dict({"posterior": dataset(frame)}),
    "Measure": bf.Measure,
}


def steered(a, b):
    run = bf.flow([a], 12)
    run.steer(measures=[b], points=b)
    return next(run).points


def drawn(a, b):
    (cloud,) = plot(b, contours=False, plane=("PC2", "PC4"))
    return [cloud["PC2"], plot([a, b], contours=False).values()[1]["PC1"]]


def saved(_, b):
    arrays = np.load(io.BytesIO(measure_npz(b)))
    return arrays["points"][:, arrays["columns"].argsort()]


FUNCTIONS = {
    "wasserstein": bf.wasserstein,
    "interpolate": lambda a, b: bf.interpolate(a, b, 0.3).points,
    "plan": lambda a, b: bf.plan(a, b).targets,
    "pairwise_distances": lambda a, b: bf.pairwise_distances([a], [b]),
    "lower_bound": lambda a, b: bf.lower_bound([a, b]),
    "barycenter": lambda a, b: bf.barycenter([a, b], 4).points,
    "median": lambda a, b: bf.median([a, b, b], 12, init=b).objective,
    "init": lambda a, b: next(bf.flow([a], 12, init=b)).points,
    "steer": steered,
    "combine_posteriors": lambda a, b: bf.combine_posteriors([a, b]),
    "classifier": lambda a, b: bf.BarycenterClassifier(3).fit([a], [0]).prototype_distances([b]),
    "TangentPCA": lambda a, b: bf.TangentPCA(1, 4).fit([a, b]).transform([b]),
    "plot": drawn,
    "FlowView": lambda a, b: FlowView([a, b])._wanted.inputs[1].measures[0].points,
    "measure_npz": saved,
}


@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_container_gives_the_same_in_any_order_of_columns(function):
    call = FUNCTIONS[function]
    expected = call(*(bf.Measure(one.to_numpy(), columns=NAMES) for one in (FIRST, SECOND)))
    for name, wrap in CONTAINERS.items():
        for second in (SECOND, SECOND[NAMES[::-1]]):
            assert_allclose(call(wrap(FIRST), wrap(second)), expected, atol=1e-12, err_msg=name)


@pytest.mark.parametrize("name", ["pandas", "Polars", "Arrow", "records", "xarray"])
def test_a_column_of_masses_counts_in_every_table(name):
    table = CONTAINERS[name](pd.DataFrame({"mass": [1.0, 3], "x": [0.0, 4]}))
    assert bf.Measure(table).mean == [3]
    assert_array_equal(bf.to_grid(table, 5), [0.25, 0, 0, 0, 0.75])


def test_draws_are_points_named_after_their_variables():
    mu, theta = RNG.normal(size=(4, 500)), RNG.normal(size=(4, 500, 2))
    assert_array_equal(bf.Measure(xr.DataArray(mu, dims=("chain", "draw"))).points[:, 0], mu.flat)
    variables = {"mass": mu, "theta": theta}
    fit = arviz.from_dict(variables if arviz.__version__ < "1" else {"posterior": variables})
    for draws in (fit, fit.posterior, arviz.extract(fit)):
        measure = bf.Measure(draws)
        assert measure.columns == ("mass", "theta[0]", "theta[1]")
        assert_array_equal(measure.points, np.dstack([mu, theta]).reshape(-1, 3))


def test_only_a_frame_with_default_labels_may_be_a_picture():
    pixels, model = np.eye(6), bf.BarycenterClassifier()
    for picture in (pixels, pd.DataFrame(pixels), pl.DataFrame(pixels), xr.DataArray(pixels)):
        assert model.to_measures([picture])[0].dimension == 2
    for points in (pd.DataFrame(pixels).add_prefix("V"), xr.DataArray(pixels, dims=("draw", "k"))):
        assert model.to_measures([points])[0].dimension == 6


def test_a_picture_heeds_its_mask_and_the_names_of_its_axes():
    masked = np.ma.masked_greater([[1, 0, 0, 1e36]], 9)
    for options in ({}, {"mass": "intensity"}):
        assert_array_equal(bf.Measure.from_image(masked, **options).points, [[0, 0]])
    assert_array_equal(bf.Measure.from_image(masked, foreground="dark").points, [[1, 0], [2, 0]])
    assert_array_equal(bf.Measure.from_grid(masked).points, [[0, 0]])
    grid = xr.DataArray(np.eye(4, 6, 2), dims=("y", "x"))
    assert_array_equal(*(bf.Measure.from_image(one).points for one in (grid.T, grid.values)))


BLOCK = np.pad(np.ones((3, 3)), (5, 20))
VALUES = pd.Series([5, 5, 9])


@pytest.mark.parametrize(
    ("value", "remedy"),
    [
        (BLOCK, "from_image"),
        (np.add.outer(*[np.hanning(20)] * 2), "from_image"),
        (xr.DataArray(RNG.random((9, 9)), dims=("lat", "lon")), "from_grid"),
        (VALUES.value_counts(), r"Measure\(series.index, series\)"),
        (VALUES.value_counts(bins=2), r"Measure\(series.index.mid, series\)"),
        (VALUES.to_frame("v").groupby("v").size(), r"series.index"),
        (pl.Series("v", VALUES).value_counts(), r"Measure\(frame, 'count'\)"),
        (pd.DataFrame({"mass": [46, 47], "intensity": [9, 1]}), r"frame, 'intensity'"),
        (FIRST.assign(lap=pd.to_timedelta(range(12))), "'lap' holds times"),
        (pa.table(FIRST.assign(q=pd.period_range("2020", periods=12))), "'q' holds times"),
    ],
    ids=range(10),
)
def test_a_plausible_second_reading_is_warned_of(value, remedy):
    with pytest.warns(bf.InputWarning, match=remedy):
        bf.wasserstein(value, value)


def test_ordinary_points_are_quiet():
    walk = RNG.normal(size=(400, 10)).cumsum(axis=0) + np.arange(10)
    clouds = [RNG.normal(size=(30, 30)), RNG.poisson(0.5, (40, 60)), walk, bf.Measure(BLOCK)]
    for cloud in (*clouds, VALUES, VALUES[VALUES > 5], FIRST["PC1"], FIRST.assign(draw=1.5)):
        assert bf.wasserstein(cloud, cloud) == pytest.approx(0, abs=1e-6)


class Tensor:
    requires_grad = True


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ([sparse.eye_array(3).tocsr()], r"toarray\(\)"),
        ([anndata.AnnData(np.eye(3))], "obsm"),
        ([Tensor()], r"detach\(\)"),
        ([[0, 1, 2], [5, 6]], r"edges\[:-1\]"),
        ([np.histogram([1, 2, 3])], r"edges\[:-1\]"),
        ([xr.Dataset({"height": (("y", "x"), np.eye(3))})], "from_grid"),
    ],
)
def test_what_is_not_read_is_refused_with_the_line_that_converts_it(arguments, remedy):
    with pytest.raises(bf.InputError, match=remedy):
        bf.Measure(*arguments)


def test_overlaid_plots_name_the_columns_of_both():
    import holoviews as hv

    figure = hv.render(plot(FIRST[["PC1", "PC2"]]) * plot(FIRST[["PC2", "PC1"]]), "bokeh")
    assert figure.xaxis[0].axis_label == "PC1 or PC2"
    figure = hv.render(plot(FIRST[["PC1", "PC2"]]) * plot(SECOND[["PC1", "PC2"]]), "bokeh")
    assert figure.yaxis[0].axis_label == "PC2"
