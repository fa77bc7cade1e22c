"""The moves that free masses are made of."""

import numpy as np
import pytest

import baryflow as bf
from baryflow.flow.free_masses.cells import Cells, Inputs, merge_down, relocate, trade
from baryflow.flow.free_masses.slopes import mass_slopes
from tests.solver.truth import pot_cost, weighted_clouds


def cells_of(measures, size, masses=None):
    state = bf.barycenter(measures, size, weights=[1, 2, 3], masses=masses)
    return state, Cells.from_plans(Inputs.centred(measures, state.weights), state.plans)


def cost(cells):
    gaps = cells.particles()[0][cells.cell] - cells.inputs.points[cells.point]
    return (cells.inputs.shares[cells.source] * cells.mass) @ (gaps**2).sum(axis=1)


@pytest.mark.parametrize(("seed", "dimension"), [(0, 1), (1, 2), (2, 6)])
def test_every_move_leaves_valid_plans_that_cost_no_more(seed, dimension):
    _, cells = cells_of(weighted_clouds(seed, 3, dimension), 9)
    rng, first = np.random.default_rng(seed), cost(cells)
    for size in [9] * 5 + [14] * 5:
        for move in (trade, lambda cells, rng, size=size: relocate(cells, size, rng)):
            before, cells = cost(cells), move(cells, rng)
            assert cost(cells) <= before * (1 + 1e-12)
            held = np.zeros((cells.cell.max() + 1, 3))
            np.add.at(held, (cells.cell, cells.source), cells.mass)
            assert len(held) <= size
            assert np.ptp(held, axis=1).max() < 1e-12
            np.testing.assert_allclose(np.bincount(cells.point, cells.mass), cells.inputs.masses)
    assert len(held) == 14
    assert cost(cells) < first


def test_merging_takes_the_cheapest_pairs_and_keeps_their_mass():
    points, masses = np.array([[0.0], [1], [10], [11], [50]]), np.array([3, 1, 1, 1, 4]) / 10
    merged, held = merge_down(points, masses, 3)
    np.testing.assert_allclose(
        sorted(zip(merged[:, 0], held, strict=True)), [[0.25, 0.4], [10.5, 0.2], [50, 0.4]]
    )


def test_the_slopes_are_the_derivative_of_pots_objective():
    measures, rng = weighted_clouds(0), np.random.default_rng(0)
    state, cells = cells_of(measures, 7, rng.random(7))
    change = rng.normal(size=7)
    change = 1e-8 * (change - change.mean())
    low, high = (
        state.weights @ [pot_cost(state.points, masses, mu) for mu in measures]
        for masses in (state.masses - change, state.masses + change)
    )
    assert mass_slopes(cells, state.points) @ change == pytest.approx((high - low) / 2, rel=1e-4)
