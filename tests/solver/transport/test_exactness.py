import pickle
import threading
from itertools import islice
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import baryflow as bf
from baryflow.transport import Halt, nearest_centres, packing, squared_distances
from baryflow.transport.kernel import pricing, screen
from tests.solver.truth import assert_optimal, pot_cost, two_clouds, weighted_clouds

CLOUDS = {
    "random": lambda rng, n, d: rng.normal(size=(n, d)),
    "duplicates": lambda rng, n, d: rng.normal(size=(4, d))[rng.integers(4, size=n)],
    "pixels": lambda rng, n, d: rng.integers(7, size=(n, d)).astype(float),
    "collinear": lambda rng, n, d: np.outer(rng.normal(size=n), rng.normal(size=d)),
    "clusters": lambda rng, n, d: (
        rng.normal(size=(5, d))[rng.integers(5, size=n)] + 0.01 * rng.normal(size=(n, d))
    ),
    "curve": lambda rng, n, d: np.sin(np.outer(rng.uniform(0, 7, n), rng.uniform(1, 3, d))),
}
MASSES = {
    "uniform": lambda rng, n: None,
    "weighted": lambda rng, n: rng.random(n) + 1e-3,
    "counts": lambda rng, n: rng.integers(1, 4, n),
    "lopsided": lambda rng, n: 10.0 ** rng.uniform(-9, 0, n),
}


def sifting_from(size):
    return patch.object(packing, "_WORTH_SIFTING", dict.fromkeys((1, 2, 3), size))


def check_cold_and_warm(rng, cloud, masses, m, n, d, **options):
    measure = bf.Measure(CLOUDS[cloud](rng, n, d), MASSES[masses](rng, n))
    start, shares = CLOUDS[cloud](rng, m, d), MASSES[masses](rng, m)
    run = bf.flow([measure], init=start, masses=shares, step=0.3, **options)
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


@settings(derandomize=True, deadline=None, max_examples=250)
@given(
    st.integers(0, 2**32),
    st.sampled_from(list(CLOUDS)),
    st.sampled_from(list(MASSES)),
    st.integers(1, 150),
    st.integers(1, 150),
    st.integers(1, 3),
)
def test_the_sifted_loop_solves_any_small_problem_exactly(seed, cloud, masses, m, n, d):
    with sifting_from(1):  # An accelerated run keeps the sifted plan even where it ties.
        check_cold_and_warm(np.random.default_rng(seed), cloud, masses, m, n, d, accelerate=True)


@pytest.mark.parametrize("cloud", ["clusters", "curve", "pixels"])
@pytest.mark.parametrize(
    ("masses", "shape"), [("uniform", (500, 500, 2)), ("weighted", (900, 300, 3))]
)
def test_the_sifted_loop_solves_larger_problems_exactly(cloud, masses, shape):
    with sifting_from(1):
        check_cold_and_warm(np.random.default_rng(0), cloud, masses, *shape, accelerate=True)


@pytest.mark.parametrize("cloud", ["clusters", "curve", "pixels"])
def test_a_screen_that_skips_distant_hubs_misses_nothing(cloud):
    m, n = screen._BOXED_HUBS + 5, screen._BOXED_SPOKES + 203
    check_cold_and_warm(np.random.default_rng(0), cloud, "counts", m, n, 2)


def test_a_large_distance_matches_its_closed_form():
    """The gradient of a convex function is an optimal map. These points fill every size of box."""
    points = np.random.default_rng(0).normal(size=(9000, 2))
    moved = points * (1 + np.linalg.norm(points, axis=1, keepdims=True)) + points @ [[2, 1], [1, 1]]
    expected = np.sqrt(((moved - points) ** 2).sum(axis=1).mean())
    assert bf.wasserstein(points, moved[::-1]) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("cloud", CLOUDS)
@pytest.mark.parametrize("d", [1, 2, 3])
def test_the_plain_flow_is_the_same_to_the_bit_on_either_loop(cloud, d):
    rng = np.random.default_rng(0)
    measures = [CLOUDS[cloud](rng, 200, d), rng.normal(size=(90, d)), CLOUDS[cloud](rng, 150, d)]
    results = []
    for size in (1, np.inf):
        with sifting_from(size):
            results.append(list(bf.flow(measures, 120, refine=d == 2, max_iter=30))[-1])
    np.testing.assert_array_equal(results[0].points, results[1].points)
    assert not any((a != b).nnz for a, b in zip(results[0].plans, results[1].plans, strict=True))


def test_a_flow_without_ties_stays_on_the_sifted_loop():
    with sifting_from(1):
        run = bf.flow(weighted_clouds(0), 30)
        list(run)
    assert (run._problem.engine._bases.rules == packing.SIFTED).all()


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


@pytest.mark.parametrize(
    ("cloud", "count", "d"), [("random", 19, 5), ("clusters", 500, 2), ("curve", 403, 3)]
)
def test_nearest_centres_match_brute_force(cloud, count, d):
    points, centres = np.split(CLOUDS[cloud](np.random.default_rng(0), 1000 + count, d), [1000])
    squared = ((points[:, None] - centres) ** 2).sum(axis=2)
    labels, distances = nearest_centres(points, centres, Halt())
    np.testing.assert_array_equal(labels, squared.argmin(axis=1))
    np.testing.assert_allclose(distances, squared.min(axis=1), rtol=1e-7)


@pytest.mark.parametrize(("m", "n", "d"), [(50_000, 100_000, 6), (300_000, 300_000, 2)])
def test_cancelling_stops_a_solve_that_would_take_minutes(m, n, d):
    rng = np.random.default_rng(0)
    run = bf.flow([rng.normal(size=(n, d))], init=rng.normal(size=(m, d)))
    threading.Timer(0.2, run.cancel).start()
    with pytest.raises(bf.CancelledError):
        next(run)
