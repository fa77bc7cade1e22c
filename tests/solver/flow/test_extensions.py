"""Refinement, the lower bound and the median."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment, minimize
from scipy.spatial.distance import cdist

import baryflow as bf
from tests.solver.truth import (
    assert_optimal,
    multimarginal_optimum,
    pot_cost,
    two_clouds,
    weighted_clouds,
)

quick = settings(derandomize=True, deadline=None, max_examples=25)
seeds = st.integers(0, 2**32)


@quick
@given(seeds, st.integers(1, 30), st.integers(1, 4), st.sampled_from(["barycenter", "median"]))
def test_refining_only_adds_better_states(seed, size, count, towards):
    measures = weighted_clouds(seed, count)
    plain = list(bf.flow(measures, size, towards=towards))
    refined = list(bf.flow(measures, size, towards=towards, refine=True))
    assert [s.objective for s in refined[: len(plain)]] == [s.objective for s in plain]
    assert all(b.objective < a.objective for a, b in pairwise(refined[len(plain) - 1 :]))
    assert [s.stop_reason is None for s in refined] == [True] * (len(refined) - 1) + [False]
    assert_optimal(refined[-1], measures)


@pytest.mark.parametrize(("seed", "weight"), [(0, 0.5), (1, 0.2), (2, 0.7)])
def test_refining_reaches_the_optimum_for_two_clouds(seed, weight):
    clouds, weights = two_clouds(seed, 120), [weight, 1 - weight]
    costs = cdist(*clouds, "sqeuclidean")
    optimum = weight * (1 - weight) * costs[linear_sum_assignment(costs)].mean()
    assert bf.barycenter(clouds, 120, weights=weights).objective > optimum * (1 + 1e-4)
    refined = bf.barycenter(clouds, 120, weights=weights, refine=True)
    assert refined.objective == pytest.approx(optimum, rel=1e-10)


@quick
@given(seeds, st.integers(1, 4), st.integers(1, 3))
def test_the_lower_bound_is_under_the_multimarginal_optimum(seed, count, dimension):
    rng = np.random.default_rng(seed)
    measures = [bf.Measure(rng.normal(size=(4, dimension)), rng.random(4)) for _ in range(count)]
    weights = rng.dirichlet(np.ones(count))
    bound, optimum = bf.lower_bound(measures, weights), multimarginal_optimum(measures, weights)
    assert optimum / 2 - 1e-9 <= bound <= optimum + 1e-9
    assert optimum <= bf.barycenter(measures, 8, weights=weights).objective + 1e-9
    if count <= 2 or dimension == 1:
        assert bound == pytest.approx(optimum, abs=1e-9)


@quick
@given(seeds, st.floats(0.05, 0.95), st.integers(1, 30))
def test_the_median_descends(seed, step, size):
    measures = weighted_clouds(seed, 4)
    states = list(bf.flow(measures, size, step=step, towards="median", max_iter=40))
    assert all(b.objective <= a.objective * (1 + 1e-12) for a, b in pairwise(states))
    last = states[-1]
    expected = np.mean([np.sqrt(pot_cost(last.points, last.masses, mu)) for mu in measures])
    assert last.objective == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("start_offset", [0, 1e-10, 0.5])
def test_the_median_of_translates_is_at_the_geometric_median(start_offset):
    cloud = two_clouds()[0]
    shifts = np.array([[0, 0], [4, 0], [0, 3], [5, 5], [60, -40]])
    best = minimize(lambda x: np.linalg.norm(shifts - x, axis=1).mean(), [1, 1], tol=1e-12).x
    result = bf.median([cloud + shift for shift in shifts], init=cloud + start_offset)
    np.testing.assert_allclose(result.points, cloud + best, atol=2e-3)


def test_the_median_lands_on_an_input_with_most_of_the_weight():
    clouds = [*two_clouds(), two_clouds(1)[0] + 9]
    on_it = bf.median(clouds, init=clouds[0], weights=[3, 1, 1])
    assert (on_it.iteration, on_it.stop_reason, on_it.velocity_norm) == (0, "converged", 0)
    assert bf.wasserstein(bf.median(clouds, 50, weights=[3, 1, 1]), clouds[0]) < 1e-4


def test_the_median_of_identical_inputs_is_that_input():
    cloud = two_clouds()[0]
    assert bf.median([cloud, cloud], 50).objective == 0
