import pickle
import threading
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import baryflow as bf
from baryflow.transport import Halt, nearest_centres, squared_distances
from baryflow.transport.kernel import pricing
from tests.solver.truth import assert_optimal, pot_cost, two_clouds, weighted_clouds

CLOUDS = {
    "random": lambda rng, n, d: rng.normal(size=(n, d)),
    "duplicates": lambda rng, n, d: rng.normal(size=(4, d))[rng.integers(4, size=n)],
    "pixels": lambda rng, n, d: rng.integers(7, size=(n, d)).astype(float),
    "collinear": lambda rng, n, d: np.outer(rng.normal(size=n), rng.normal(size=d)),
}
MASSES = {
    "uniform": lambda rng, n: None,
    "weighted": lambda rng, n: rng.random(n) + 1e-3,
    "counts": lambda rng, n: rng.integers(1, 4, n),
    "lopsided": lambda rng, n: 10.0 ** rng.uniform(-9, 0, n),
}


def check_cold_and_warm(rng, cloud, masses, m, n, d):
    measure = bf.Measure(CLOUDS[cloud](rng, n, d), MASSES[masses](rng, n))
    run = bf.flow([measure], init=CLOUDS[cloud](rng, m, d), masses=MASSES[masses](rng, m), step=0.3)
    for state in islice(run, 2):
        assert_optimal(state, [measure])
    run.steer(points=CLOUDS[cloud](rng, m, d))  # A warm basis that is no help at all.
    assert_optimal(next(run), [measure])


@pytest.mark.parametrize("cloud", CLOUDS)
@pytest.mark.parametrize("masses", MASSES)
@pytest.mark.parametrize("shape", [(128, 128, 2), (5, 400, 2), (450, 37, 3), (70, 90, 11)])
def test_plans_cost_what_pots_do(cloud, masses, shape):
    check_cold_and_warm(np.random.default_rng(0), cloud, masses, *shape)


@settings(derandomize=True, deadline=None, max_examples=250)
@given(
    st.integers(0, 2**32),
    st.sampled_from(list(CLOUDS)),
    st.sampled_from(list(MASSES)),
    st.integers(1, 70),
    st.integers(1, 70),
    st.sampled_from([1, 2, 3, 4, 9]),
)
def test_any_small_problem_is_solved_exactly(seed, cloud, masses, m, n, d):
    check_cold_and_warm(np.random.default_rng(seed), cloud, masses, m, n, d)


def test_a_problem_too_large_for_a_gain_table_is_exact():
    m, n, d = 700, 3100, 4
    assert m * n > pricing._TABLE_ENTRIES_PER_AXIS * d
    rng = np.random.default_rng(0)
    clouds = [rng.normal(size=(n, d))]
    assert_optimal(bf.barycenter(clouds, init=rng.normal(size=(m, d)), max_iter=0), clouds)


def test_a_large_problem_stays_exact_after_a_jump():
    check_cold_and_warm(np.random.default_rng(0), "random", "uniform", 600, 1800, 2)


def test_both_engines_follow_the_same_path():
    measures = weighted_clouds(1)
    ours, pots = (list(bf.flow(measures, 12, engine=name)) for name in ("auto", "pot"))
    assert len(ours) == len(pots) > 2
    for state, reference in zip(ours, pots, strict=True):
        np.testing.assert_allclose(state.points, reference.points, atol=1e-9)
        np.testing.assert_allclose(state.targets, reference.targets, atol=1e-9)
        assert state.shape_objective == pytest.approx(reference.shape_objective, rel=1e-9)


@pytest.mark.parametrize("engine", ["auto", "pot"])
def test_plans_outlive_the_run_and_a_pickle(engine):
    measures = weighted_clouds(2)
    for state in list(bf.flow(measures, 9, engine=engine)):
        assert_optimal(pickle.loads(pickle.dumps(state)), measures)


def test_batched_distances_match_pot():
    measures = weighted_clouds(3, count=5)
    pairs = [(mu, nu) for mu in measures for nu in measures]
    expected = [pot_cost(mu.points, mu.masses, nu) for mu, nu in pairs]
    np.testing.assert_allclose(squared_distances(pairs), expected, rtol=1e-9, atol=1e-13)


def test_wasserstein_of_a_translation_is_its_length():
    cloud = two_clouds()[0]
    assert bf.wasserstein(cloud, cloud + np.array([3, 4])) == pytest.approx(5, rel=1e-12)
    assert bf.wasserstein(cloud, cloud[::-1]) == 0


def test_nearest_centres_match_brute_force():
    rng = np.random.default_rng(0)
    points, centres = rng.normal(size=(200, 5)), rng.normal(size=(19, 5))
    squared = ((points[:, None] - centres) ** 2).sum(axis=2)
    labels, distances = nearest_centres(points, centres, Halt())
    np.testing.assert_array_equal(labels, squared.argmin(axis=1))
    np.testing.assert_allclose(distances, squared.min(axis=1), rtol=1e-7)


def test_cancelling_stops_a_solve_that_would_take_minutes():
    rng = np.random.default_rng(0)
    run = bf.flow([rng.normal(size=(100_000, 6))], init=rng.normal(size=(50_000, 6)))
    threading.Timer(0.2, run.cancel).start()
    with pytest.raises(bf.CancelledError):
        next(run)
