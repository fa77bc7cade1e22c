"""Independent answers to compare the solver with, and inputs that several test files use."""

from itertools import product

import numpy as np
import ot
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

import baryflow as bf


def pot_cost(points, masses, measure):
    cost = cdist(points, measure.points, "sqeuclidean")
    return ot.emd2(masses.copy(), measure.masses.copy(), cost, numItermax=10**8)


def assert_optimal(state, measures):
    """Every plan has the right marginals, costs what the state says, and costs what POT's does."""
    for plan, reported, given in zip(state.plans, state.squared_distances, measures, strict=True):
        measure = given if isinstance(given, bf.Measure) else bf.Measure(given)
        dense = plan.toarray()
        assert dense.min() >= 0
        np.testing.assert_allclose(dense.sum(axis=1), state.masses, atol=1e-13, rtol=0)
        np.testing.assert_allclose(dense.sum(axis=0), measure.masses, atol=1e-13, rtol=0)
        cost = (dense * cdist(state.points, measure.points, "sqeuclidean")).sum()
        best = pot_cost(state.points, state.masses, measure)
        np.testing.assert_allclose([cost, reported], best, rtol=1e-9, atol=1e-13)


def multimarginal_optimum(measures, weights):
    """The least objective of any barycenter, from the linear programme over all tuples."""
    tuples = np.array(list(product(*[range(len(measure)) for measure in measures])))
    corners = np.stack([measure.points[tuples[:, n]] for n, measure in enumerate(measures)])
    costs = weights @ ((corners - np.tensordot(weights, corners, 1)) ** 2).sum(axis=2)
    rows = [tuples[:, n] == j for n, measure in enumerate(measures) for j in range(len(measure))]
    masses = np.concatenate([measure.masses for measure in measures])
    return linprog(costs, A_eq=np.array(rows, dtype=float), b_eq=masses).fun


def two_clouds(seed=0, size=50):
    rng = np.random.default_rng(seed)
    return [rng.normal(size=(size, 2)), rng.normal(size=(size, 2)) * [2, 0.5] + [3, 1]]


def weighted_clouds(seed, count=3, dimension=2):
    rng = np.random.default_rng(seed)
    return [
        bf.Measure(rng.normal(size=(n, dimension)) + 3 * rng.normal(size=dimension), rng.random(n))
        for n in rng.integers(5, 60, count)
    ]


def assert_certified(plan, costs, row_masses, column_masses):
    """The plan and its potentials are both feasible, and worth the same: so both are optimal."""
    dense, (f, g) = plan.matrix.toarray(), plan.potentials
    assert dense.min() >= 0
    np.testing.assert_allclose(dense.sum(axis=1), row_masses, atol=1e-12, rtol=0)
    np.testing.assert_allclose(dense.sum(axis=0), column_masses, atol=1e-12, rtol=0)
    assert not dense[row_masses == 0].any()
    slack, rounding = costs - f[:, None] - g, 1e-11 * np.abs(costs).max()
    assert slack.min() >= -rounding
    assert slack[dense > 0].max() <= rounding
    values = [(dense * costs).sum(), f @ row_masses + g @ column_masses]
    np.testing.assert_allclose(values, plan.cost, atol=rounding, rtol=0)
