"""Free masses."""

import pickle
import threading
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import baryflow as bf
from tests.solver.truth import (
    assert_optimal,
    multimarginal_optimum,
    pot_cost,
    two_clouds,
    weighted_clouds,
)

# Nine tenths of the mass on the left: no two equal particles can follow that.
LOPSIDED = [bf.Measure([[0, y], [10, y]], [0.9, 0.1]) for y in (0, 2)]


def small_problem(seed, count=4, points=7, dimension=2):
    rng = np.random.default_rng(seed)
    measures = [
        bf.Measure(rng.normal(size=(points, dimension)), rng.random(points)) for _ in range(count)
    ]
    return measures, rng.dirichlet(np.full(count, 2))


def test_two_particles_take_the_masses_of_two_clumps():
    assert bf.barycenter(LOPSIDED, 2).objective == pytest.approx(9)
    state = bf.barycenter(LOPSIDED, 2, masses="free")
    order = np.argsort(state.points[:, 0])
    assert state.objective == pytest.approx(1)
    np.testing.assert_allclose(state.points[order], [[0, 1], [10, 1]], atol=1e-12)
    np.testing.assert_allclose(state.masses[order], [0.9, 0.1])


def test_enough_particles_reach_the_multimarginal_optimum():
    gaps, equal_gaps = [], []
    for seed in range(20):
        measures, weights = small_problem(seed)
        optimum = multimarginal_optimum(measures, weights)
        free = bf.barycenter(measures, 25, weights=weights, masses="free")
        gaps.append(free.objective / optimum - 1)
        equal_gaps.append(bf.barycenter(measures, 25, weights=weights).objective / optimum - 1)
    assert np.abs(gaps).max() < 1e-6
    assert np.median(equal_gaps) > 1e-2


@pytest.mark.parametrize(
    ("count", "dimension", "options"),
    [
        (2, 2, {}),
        (3, 1, {}),
        (3, 8, {}),
        (3, 50, {}),
        (5, 3, {"refine": True}),
        (3, 2, {"engine": "pot"}),
        (3, 2, {"init": "gaussian", "step": 0.2}),
    ],
)
def test_the_optimum_in_any_dimension_and_with_any_option(count, dimension, options):
    measures, weights = small_problem(1, count, 5, dimension)
    state = bf.barycenter(measures, 4 * count + 1, weights=weights, masses="free", **options)
    assert state.objective == pytest.approx(multimarginal_optimum(measures, weights), rel=1e-6)


@settings(derandomize=True, deadline=None, max_examples=12)
@given(
    st.integers(0, 2**32),
    st.sampled_from([1, 2, 5, 20, 150]),
    st.integers(1, 4),
    st.sampled_from([1, 2, 5]),
    st.sampled_from(["barycenter", "median"]),
    st.booleans(),
)
def test_true_states_follow_the_equal_mass_run_and_never_rise(
    seed, size, count, dimension, towards, refine
):
    measures, options = (
        weighted_clouds(seed, count, dimension),
        {"towards": towards, "refine": refine},
    )
    equal = list(bf.flow(measures, size, **options))
    free = list(bf.flow(measures, size, masses="free", **options))
    assert [s.objective for s in free[: len(equal)]] == [s.objective for s in equal]
    assert all(b.objective <= a.objective for a, b in pairwise(free[len(equal) - 1 :]))
    assert [s.iteration for s in free] == list(range(len(free)))
    assert [s.stop_reason is None for s in free] == [True] * (len(free) - 1) + [False]
    for state in [*free[len(equal) :: 5], free[-1]]:
        assert len(state.points) == len(state.masses) <= size
        assert state.masses.min() > 0
        assert not state.masses.flags.writeable
        assert_optimal(state, measures)


def test_one_input_and_few_particles_is_k_means():
    rng = np.random.default_rng(0)
    centres = np.array([[0, 0], [9, 0], [0, 9], [30, 30]])
    clumps = [c + rng.normal(size=(n, 2)) for c, n in zip(centres, (700, 200, 90, 10), strict=True)]
    state = bf.barycenter([np.concatenate(clumps)], 4, masses="free")
    np.testing.assert_allclose(np.sort(state.masses), [0.01, 0.09, 0.2, 0.7])
    assert state.objective == pytest.approx(sum(len(c) * c.var(0).sum() for c in clumps) / 1000)


def test_few_particles_find_a_small_far_clump_in_every_input():
    rng = np.random.default_rng(0)
    offsets = np.repeat([[0, 0], [40, 0]], [291, 9], axis=0)
    clouds = [offsets + rng.normal(size=(300, 2)) + [0, y] for y in range(3)]
    state = bf.barycenter(clouds, 6, masses="free")
    assert state.masses[state.points[:, 0] > 20].sum() == pytest.approx(0.03)
    assert state.objective < bf.barycenter(clouds, 6).objective / 10


def test_many_inputs_gain_where_no_two_particles_can_trade():
    rng = np.random.default_rng(0)
    clouds = [rng.normal(size=(60, 6)) for _ in range(12)]
    equal = bf.barycenter(clouds, 20)
    assert bf.barycenter(clouds, 20, masses="free").objective < 0.995 * equal.objective


def test_the_median_becomes_an_input_that_has_most_of_the_weight():
    measures, _ = small_problem(0, count=3)
    state = bf.median(measures, 19, weights=[3, 1, 1], masses="free")
    first = measures[0]
    best = sum(np.sqrt(pot_cost(first.points, first.masses, mu)) for mu in measures[1:]) / 5
    assert state.objective == pytest.approx(best, rel=1e-5)
    assert bf.median(measures, 19, weights=[3, 1, 1]).objective > 1.05 * best


@pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (1e8, 0), (1, 1e8)])
@pytest.mark.parametrize("size", [4, 25])
def test_units_and_origin_do_not_matter(scale, shift, size):
    measures, weights = small_problem(3)
    moved = [bf.Measure(mu.points * scale + shift, mu.masses) for mu in measures]
    plain, other = (
        bf.barycenter(m, size, weights=weights, masses="free") for m in (measures, moved)
    )
    assert other.objective / scale**2 == pytest.approx(plain.objective, rel=1e-5)


def test_what_has_no_weight_or_next_to_no_mass_is_as_if_absent():
    measures, weights = small_problem(2)
    padded = [bf.Measure([[9, 9], *mu.points, [5, 5]], [0, *mu.masses, 1e-300]) for mu in measures]
    state = bf.barycenter([[[70, 7]], *padded], 25, weights=[0, *weights], masses="free")
    assert state.objective == pytest.approx(multimarginal_optimum(measures, weights), rel=1e-6)


@pytest.mark.parametrize("size", [1, 3])
def test_inputs_of_one_point(size):
    state = bf.barycenter([[[4, 4]], [[14, 14]], [[9, 9]] * 3], size, masses="free")
    np.testing.assert_allclose(state.points, 9)


def test_a_seed_gives_one_result_on_any_number_of_threads():
    first, second = (
        bf.barycenter(weighted_clouds(0), 12, masses="free", n_jobs=n_jobs) for n_jobs in (1, 2)
    )
    np.testing.assert_array_equal(first.points, second.points)
    np.testing.assert_array_equal(first.masses, pickle.loads(pickle.dumps(second)).masses)


def test_a_result_goes_on_with_its_masses_and_may_grow():
    measures, weights = small_problem(4)
    coarse = bf.barycenter(measures, 6, weights=weights, masses="free")
    states = list(bf.flow(measures, 25, weights=weights, masses="free", init=coarse))
    np.testing.assert_array_equal(states[0].points, coarse.points)
    np.testing.assert_allclose(states[0].masses, coarse.masses)
    assert states[-1].objective == pytest.approx(multimarginal_optimum(measures, weights))
    assert len(bf.barycenter(measures, 3, masses="free", init=states[-1]).points) == 3


def test_max_iter_counts_the_free_states_too():
    measures, _ = small_problem(0)
    allowed = bf.barycenter(measures, 6).iteration + 1
    with pytest.warns(bf.ConvergenceWarning):
        state = bf.barycenter(measures, 6, masses="free", max_iter=allowed)
    assert (state.iteration, state.stop_reason) == (allowed, "max_iter")


@pytest.mark.parametrize("size", [3, 40])
def test_steering_at_any_state_keeps_its_particles_and_masses(size):
    measures, weights = small_problem(5)
    count = len(list(bf.flow(measures, size, masses="free")))
    for taken in {1, bf.barycenter(measures, size).iteration + 1, count - 1, count}:
        run = bf.flow(measures, size, masses="free")
        last = [next(run) for _ in range(taken)][-1]
        run.steer(weights=weights)
        first, *_, final = [*run] * 2
        np.testing.assert_array_equal(first.points, last.points)
        np.testing.assert_array_equal(first.masses, last.masses)
        assert_optimal(first, measures)
        assert final.objective < first.objective
        if size == 40:
            assert final.objective == pytest.approx(multimarginal_optimum(measures, weights))


def test_steering_to_other_inputs_and_particles():
    run = bf.flow(LOPSIDED, 3, masses="free")
    start, *_, last = run
    run.steer(points=last.points + 1)
    np.testing.assert_array_equal(next(run).masses, last.masses)
    run.steer(points=start)
    assert next(run).objective == pytest.approx(start.objective)
    run.steer(measures=[bf.Measure([[0, y], [5, y], [9, y]], [1, 2, 7]) for y in (0, 4)])
    *_, final = run
    np.testing.assert_allclose(np.sort(final.masses), [0.1, 0.2, 0.7])
    assert final.objective == pytest.approx(4)
    with pytest.raises(bf.InputError, match="4 particles, and support_size is 3"):
        run.steer(points=bf.Measure(np.eye(4, 2)))
    with pytest.raises(bf.InputError, match="dimension"):
        run.steer(points=bf.Measure(np.eye(3)))


def test_a_cancelled_search_stays_cancelled():
    clouds = [*two_clouds(0, 600), *two_clouds(1, 500)]
    run = bf.flow(clouds, 2200, masses="free")
    for _ in range(bf.barycenter(clouds, 2200).iteration):
        next(run)
    threading.Timer(0.02, run.cancel).start()
    with pytest.raises(bf.CancelledError):
        list(run)
    with pytest.raises(bf.CancelledError):
        next(run)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"masses": "Free"}, "masses must be 'free' or one number for each particle, not 'Free'"),
        ({"support_size": 0}, "support_size"),
        ({"support_size": 10**10}, "too large"),
        ({"support_size": 10**10, "init": LOPSIDED[0]}, "too large"),
        ({"init": bf.Measure([1, 2], [1, 3])}, "init differs in dimension"),
    ],
)
def test_bad_input_is_refused_at_the_call(options, message):
    with pytest.raises(bf.InputError, match=message):
        bf.flow(LOPSIDED, **{"masses": "free", **options})


def test_the_particles_of_two_inputs_lie_on_their_optimal_plan():
    first, second = weighted_clouds(1, count=2)
    state = bf.barycenter([first, second], len(first) + len(second) - 1, masses="free")
    midpoints = ((first.points[:, None] + second.points) / 2).reshape(-1, 2)
    assert cdist(state.points, midpoints).min(axis=1).max() < 1e-12
    assert state.objective == pytest.approx(pot_cost(first.points, first.masses, second) / 4)
