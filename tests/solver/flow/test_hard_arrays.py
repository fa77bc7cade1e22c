"""Arrays on which exact solvers are known to go wrong. An unexpected warning fails a test."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import baryflow as bf
from tests.solver.truth import assert_optimal, pot_cost, two_clouds

pytestmark = pytest.mark.filterwarnings("error")
both_engines = pytest.mark.parametrize("engine", ["auto", "pot"])
A, B = two_clouds()


def assert_same(result, expected, atol=1e-12):
    np.testing.assert_allclose(result.points, expected.points, atol=atol, rtol=0)
    assert result.iteration == expected.iteration


@both_engines
@pytest.mark.parametrize("scale", [1e-8, 1e8, 1e-100, 1e100])
@pytest.mark.parametrize("step", [0.5, 0.3])
def test_scaled_coordinates(scale, step, engine):
    expected = bf.barycenter([A, B], 20, step=step)
    result = bf.barycenter([A * scale, B * scale], 20, step=step, engine=engine)
    np.testing.assert_allclose(result.points / scale, expected.points, atol=1e-10)
    assert result.iteration == expected.iteration


@both_engines
@pytest.mark.parametrize(("offset", "dtype"), [(1e8, np.float64), (1e4, np.float32)])
def test_shifted_coordinates(offset, dtype, engine):
    shifted = [(cloud + offset).astype(dtype) for cloud in (A, B)]
    result, expected = bf.barycenter(shifted, 20, engine=engine), bf.barycenter([A, B], 20)
    precision = 4 * np.spacing(dtype(offset))
    np.testing.assert_allclose(result.points - offset, expected.points, atol=precision)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("outlier", [(1e6, 1e6), (-1e6, 0)])
def test_an_outlier_leaves_the_other_points_plan_optimal_and_is_reported(seed, outlier):
    first, second = two_clouds(seed)
    with pytest.warns(bf.PrecisionWarning, match=r"measure 0 spans a range of 1e\+06"):
        state = next(bf.flow([np.vstack([second, outlier])], init=np.vstack([first, outlier])))
    plan = state.plans[0].toarray()[:-1, :-1]
    cost = (plan * cdist(first, second, "sqeuclidean")).sum() / plan.sum()
    assert cost == pytest.approx(pot_cost(first, np.full(50, 0.02), bf.Measure(second)), rel=1e-9)


@pytest.mark.parametrize(
    "convert",
    [np.int64, np.uint8, np.ndarray.tolist, pd.DataFrame, np.asfortranarray],
)
def test_other_containers_and_dtypes(convert):
    clouds = [np.round(cloud * 15 + 120) for cloud in (A, B)]
    assert_same(bf.barycenter([convert(cloud) for cloud in clouds], 20), bf.barycenter(clouds, 20))


def test_a_column_view_as_masses():
    table = np.column_stack([A, np.arange(1, 51)])
    viewed, copied = bf.Measure(table[:, :2], table[:, 2]), bf.Measure(A, np.arange(1.0, 51))
    assert_same(bf.barycenter([viewed, B], 20), bf.barycenter([copied, B], 20))


@both_engines
def test_flat_arrays_are_measures_on_a_line(engine):
    result = bf.barycenter([[0, 2, 4], np.array([10, 20, 30])], 3, engine=engine)
    np.testing.assert_allclose(np.sort(result.points, axis=0), [[5], [11], [17]])


@pytest.mark.parametrize("total", [1e9, 0.99999, 1e308])
def test_weights_and_masses_are_normalised(total):
    measures = [bf.Measure(cloud, np.full(50, total / 50)) for cloud in (A, B)]
    result = bf.barycenter(measures, 20, weights=(1, 1), masses=np.full(20, total / 20))
    assert_same(result, bf.barycenter([A, B], 20))


@both_engines
@pytest.mark.parametrize("init", ["kmeans", "sample", "gaussian"])
def test_zero_weights_and_masses_are_as_if_absent(init, engine):
    padded = bf.Measure(np.vstack([[1e7, 5], A]), [0] + [1] * 50)
    measures = [padded, A * 50 + 1000, B]
    result = bf.barycenter(measures, 20, weights=[1, 0, 1], init=init, engine=engine)
    assert_same(result, bf.barycenter([A, B], 20, init=init))
    assert result.plans[0].shape == (20, 51)
    assert result.plans[0].toarray()[:, 0].sum() == 0


def spoiled(value):
    cloud = B.copy()
    cloud[17, 1] = value
    return cloud


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bf.flow([A, B], weights=[1]), "weights has 1 entries for 2 measures"),
        (lambda: bf.flow([A, B], weights=[1, -1]), r"weights\[1\] is -1"),
        (lambda: bf.flow([A, B], weights=[0, 0]), "weights are all zero"),
        (lambda: bf.Measure(A, np.ones(49)), "masses has 49 entries for 50 points of the measure"),
        (lambda: bf.Measure([1, 2], [1, -3]), r"masses\[1\] is -3"),
        (lambda: bf.Measure([1, 2], [np.nan, 1]), r"masses\[0\] is nan"),
        (lambda: bf.Measure(A, np.zeros(50)), "masses are all zero"),
        (lambda: bf.flow([A, B], 3, masses=[1, 0, 1]), r"masses\[1\] is zero; each particle"),
        (lambda: bf.flow([A, B], 3, masses=[1, 1]), "masses has 2 entries for 3 particles"),
        (lambda: bf.flow([A, spoiled(np.nan)]), "measure 1: .*NaN in row 17"),
        (lambda: bf.wasserstein(A, spoiled(np.inf)), "measure 1: .*inf in row 17"),
        (lambda: bf.flow([A, np.ones((5, 3))]), "measure 0 is 2-D and measure 1 is 3-D"),
        (lambda: bf.flow([A, np.ones((0, 2))]), "measure 1: points is empty"),
        (lambda: bf.flow([]), "no measures"),
        (lambda: bf.flow(A), r"write \[measure\]"),
        (lambda: bf.flow(bf.Measure(A)), r"write \[measure\]"),
        (lambda: bf.Measure([[1, 2], [3]]), "rectangular"),
        (lambda: bf.Measure(["1", "2"]), "real numbers"),
        (lambda: bf.Measure(A + 1j), "real numbers"),
        (lambda: bf.Measure(np.ma.masked_less(A, 0)), "masked"),
        (lambda: bf.Measure(np.ones((2, 2, 2))), r"shape \(n, d\)"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(bf.InputError, match=message):
        call()


@both_engines
def test_single_points(engine):
    result = bf.barycenter([[[4, 4]], [[14, 14]]], 7, engine=engine)
    np.testing.assert_allclose(result.points, np.full((7, 2), 9.0))


@pytest.mark.parametrize("step", [0.5, 0.1])
@pytest.mark.parametrize("init", ["kmeans", "gaussian", np.ones((50, 2))])
@pytest.mark.parametrize(
    "measures", [[A], [A, A, A[::-1]], [np.full((9, 2), 3.0)] * 2, [np.zeros((9, 2))]]
)
def test_inputs_that_the_particles_can_match_exactly(measures, init, step):
    result = bf.barycenter(measures, 50, init=init, step=step)
    assert result.stop_reason == "converged"
    assert result.objective < 1e-14


@pytest.mark.parametrize("size", [1, 40, 500])
def test_one_particle_and_more_particles_than_points(size):
    clouds = [A[:3].repeat(5, axis=0), B[:4]]
    result = bf.barycenter(clouds, size)
    assert (result.points.shape, result.stop_reason) == ((size, 2), "converged")
    assert_optimal(result, clouds)


@pytest.mark.parametrize(("m", "n", "d"), [(5, 960, 2), (300, 200, 30)])
def test_awkward_sizes(m, n, d):
    rng = np.random.default_rng(0)
    clouds = [rng.normal(size=(n, d)), rng.normal(size=(300, d))]
    states = list(bf.flow(clouds, m))
    assert_optimal(states[0], clouds)
    assert_optimal(states[-1], clouds)


def test_a_very_large_problem_gets_a_whole_exact_plan():
    rng = np.random.default_rng(0)
    cloud = rng.normal(size=(12_000, 2))
    # A cloud's best match with its own image under the gradient of a convex function is itself.
    image = cloud + cloud * (cloud**2).sum(axis=1, keepdims=True)
    state = bf.barycenter([rng.permutation(image)], init=cloud, max_iter=0)
    assert state.plans[0].sum() == pytest.approx(1, abs=1e-12)
    assert state.objective == pytest.approx(((image - cloud) ** 2).sum(axis=1).mean(), rel=1e-9)


@pytest.mark.parametrize(
    ("points", "size", "engine"),
    [(400_000, 10**6, "auto"), (5, 10**9, "auto"), (10**5, 5000, "pot")],
)
def test_a_hopeless_problem_is_refused_up_front(points, size, engine):
    with pytest.raises(bf.InputError, match="too large"):
        bf.flow([np.arange(points)], size, engine=engine)
