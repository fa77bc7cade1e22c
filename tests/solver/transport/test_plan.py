import threading

import numpy as np
import ot
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import baryflow as bf
from baryflow.transport import Halt
from baryflow.transport.distance import earth_movers_distance
from tests.solver.truth import assert_certified, assert_optimal, two_clouds, weighted_clouds

METRICS = {1: "euclidean", 2: "sqeuclidean"}
quickly = settings(max_examples=60, deadline=None, derandomize=True)
sizes, seeds = st.integers(1, 70), st.integers(0, 2**32)


def awkward_masses(rng, size):
    """Equal, whole or random, and half of the time with zeros."""
    masses = [np.ones(size), rng.integers(1, 4, size), rng.random(size)][rng.integers(3)]
    masses = masses * (rng.random(size) > rng.choice([0, 0.3]))
    masses[rng.integers(size)] = 1
    return masses / masses.sum()


@quickly
@given(seeds, sizes, sizes, st.sampled_from([1, 2, 3, 7]), st.sampled_from([1, 2]), st.booleans())
def test_the_potentials_prove_the_plan(seed, n, m, dimension, p, on_a_grid):
    rng = np.random.default_rng(seed)
    origin, apart = rng.choice([0, 1e6]), rng.choice([0, 3, 1e5])
    x, y = (3 * rng.normal(size=(size, dimension)) for size in (n, m))
    x, y = (x.round(), y.round()) if on_a_grid else (x, y)
    mu = bf.Measure(x + origin, awkward_masses(rng, n))
    nu = bf.Measure(y + origin + apart, awkward_masses(rng, m))
    plan = bf.plan(mu, nu, p)
    assert_certified(plan, cdist(mu.points, nu.points, METRICS[p]), mu.masses, nu.masses)
    assert bf.wasserstein(mu, nu, p) ** p == pytest.approx(plan.cost, rel=1e-9, abs=1e-12)


@quickly
@given(seeds, sizes, sizes, st.sampled_from([1e-200, 1, 1e300]), st.booleans())
def test_any_finite_costs_are_solved(seed, n, m, scale, tied):
    rng = np.random.default_rng(seed)
    costs = rng.integers(-2, 3, (n, m)) if tied else rng.normal(size=(n, m))
    a, b = awkward_masses(rng, n), awkward_masses(rng, m)
    plan = bf.Plan.from_costs(costs * scale, a, b)
    assert_certified(plan, costs * scale, a, b)
    assert plan.cost / scale == pytest.approx(ot.emd2(a, b, costs + 9.0) - 9, abs=1e-11)


def test_prohibitive_costs_do_not_drown_the_others():
    rng = np.random.default_rng(0)
    costs = np.where(rng.random((200, 200)) < 0.5, 1e30, rng.random((200, 200)))
    expected = costs[linear_sum_assignment(costs)].mean()
    assert bf.Plan.from_costs(costs).cost == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([[0, 1], [np.nan, 2]],), r"costs\[1, 0\] is nan"),
        (([[0, -np.inf]],), r"costs\[0, 1\] is -inf"),
        (([1, 2, 3],), r"shape \(rows, columns\), not \(3,\)"),
        ((np.ones((2, 3)), [1, 1, 1]), "row_masses has 3 entries for 2 rows"),
        ((np.ones((2, 3)), None, [1, 1]), "column_masses has 2 entries for 3 columns"),
    ],
)
def test_bad_costs_are_refused_by_entry_or_size(arguments, cause):
    with pytest.raises(bf.InputError, match=cause):
        bf.Plan.from_costs(*arguments)


def test_targets_are_where_points_go_on_average():
    plan = bf.plan(bf.Measure([[0, 0], [9, 9]], [1, 0]), bf.Measure([[1, 0], [0, 4]], [3, 1]))
    np.testing.assert_allclose(plan.targets, [[0.75, 1], [9, 9]])
    with pytest.raises(bf.InputError, match="no points"):
        _ = bf.Plan.from_costs([[1]]).targets


def test_named_columns_are_lined_up():
    frame = pd.DataFrame(two_clouds()[0], columns=["u", "v"])
    plan = bf.plan(frame, frame[["v", "u"]])
    np.testing.assert_allclose(plan.matrix.toarray(), np.eye(50) / 50)


@pytest.mark.parametrize("tied", [False, True])
def test_interpolation_follows_the_plan(tied):
    mu, nu = (bf.Measure(m.points.round(0 if tied else 9), m.masses) for m in weighted_clouds(2, 2))
    moves, between = bf.plan(mu, nu).matrix.tocoo(), bf.interpolate(mu, nu, 0.3)
    np.testing.assert_allclose(
        between.points, 0.7 * mu.points[moves.row] + 0.3 * nu.points[moves.col], atol=1e-12
    )
    np.testing.assert_allclose(between.masses, moves.data, atol=1e-12)


@pytest.mark.parametrize(("dimension", "p"), [(2, 1), (6, 1), (6, 2), (40, 2)])
@pytest.mark.parametrize("tied", [False, True])
def test_large_problems_are_exact_on_any_number_of_threads(dimension, p, tied):
    rng = np.random.default_rng(0)
    x, y = (2 * rng.normal(size=(size, dimension)).round(0 if tied else 9) for size in (1300, 1100))
    mu, nu = bf.Measure(x, None if tied else rng.random(1300)), bf.Measure(y + 1)
    alone, shared = (bf.plan(mu, nu, p, n_jobs=n_jobs) for n_jobs in (1, 3))
    assert_certified(shared, cdist(x, y + 1, METRICS[p]), mu.masses, nu.masses)
    assert (alone.matrix != shared.matrix).nnz == 0


@pytest.mark.parametrize("tied", [False, True])
def test_a_large_flow_in_high_dimensions_is_exact(tied):
    rng = np.random.default_rng(0)
    inputs = [(2 * rng.normal(size=(1100, 5))).round(0 if tied else 9) + n for n in range(2)]
    runs = [list(bf.flow(inputs, 1000, init="sample", max_iter=2, n_jobs=n)) for n in (1, 2)]
    assert_optimal(runs[0][-1], inputs)
    np.testing.assert_array_equal(runs[0][-1].points, runs[1][-1].points)


def test_large_solves_can_be_cancelled():
    mu, nu = (bf.Measure(x) for x in np.random.default_rng(0).normal(size=(2, 100_000, 20)))
    run, halt = bf.flow([nu], init=mu.points), Halt()
    for cancel, solve in [
        (run.cancel, lambda: next(run)),
        (halt.set, lambda: earth_movers_distance(mu, nu, 2, halt)),
    ]:
        threading.Timer(0.3, cancel).start()
        with pytest.raises(bf.CancelledError):
            solve()


def test_the_earth_movers_distance_takes_more_than_a_hundred_million_pairs():
    """Between a cloud and its shifted copy it is the length of the shift."""
    cloud = np.random.default_rng(0).random((10_100, 2))
    assert bf.wasserstein(cloud, np.add(cloud[::-1], [3e-4, 4e-4]), p=1) == pytest.approx(
        5e-4, rel=1e-9
    )
