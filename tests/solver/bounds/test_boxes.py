from itertools import product

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import baryflow as bf
from baryflow.bounds import boxes, dual

INPUTS, SIZE = 3, 9


def random_landscape(seed, dimension):
    rng = np.random.default_rng(seed)
    points = np.zeros((INPUTS * SIZE, 3))
    points[:, :dimension] = rng.uniform(-1, 1, (INPUTS * SIZE, dimension))
    starts = np.arange(INPUTS + 1, dtype=np.uint32) * SIZE
    potentials, weights = rng.normal(0, 0.1, len(points)), rng.dirichlet(np.ones(INPUTS))
    return boxes.Landscape(points, potentials, starts, weights, dimension)


def values_at(land, places):
    costs = cdist(places, land.points[:, : places.shape[1]], "sqeuclidean") - land.potentials
    return costs.reshape(len(places), INPUTS, SIZE)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("tolerance", [0.3, 1e-2, 1e-9])
def test_the_search_brackets_the_least_value_of_any_tuple(dimension, tolerance):
    for seed in range(20):
        land = random_landscape(seed, dimension)
        tuples = np.array(list(product(*land.points.reshape(INPUTS, SIZE, 3))))
        least = (values_at(land, land.weights @ tuples).min(axis=2) @ land.weights).min()
        path, below, above = boxes.new_path(land, 1.0, boxes.DEEPEST), np.inf, np.inf
        while path.depth[0] >= 0:
            below, above, _ = boxes.bracket_minimum(land, path, below, above, tolerance, 500)
        assert below - 1e-14 <= least <= above + 1e-14
        assert above - below <= tolerance


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_listed_sites_and_arcs_are_those_of_the_full_grid(dimension):
    land, slack = random_landscape(0, dimension), 0.2
    grid = np.array(list(product(np.arange(-15, 16, 2) / 16, repeat=dimension)))
    values = values_at(land, grid)
    heights = values.min(axis=2) @ land.weights
    level = float(np.median(heights))
    low = heights.argsort()[: len(grid) // 2]
    gaps = (values - values.min(axis=2, keepdims=True))[low]

    path, arcs, sites = boxes.new_path(land, 1.0, 4), boxes.new_arcs(10**5, INPUTS), 0
    while path.depth[0] >= 0:
        sites, _ = boxes.list_sites(land, path, level, slack, arcs, sites, 500)
    np.testing.assert_allclose(np.sort(arcs.heights[:sites]), heights[low], atol=1e-14)
    listed = arcs.gaps[: arcs.starts[sites * INPUTS]]
    np.testing.assert_allclose(np.sort(listed), np.sort(gaps[gaps <= slack]), atol=1e-14)


def test_warming_up_compiles_just_what_a_bound_uses():
    dual.warm_up()
    bf.lower_bound(np.random.default_rng(0).normal(size=(3, 3, 2)), tight=True)
    assert len(boxes.bracket_minimum.signatures) == len(boxes.list_sites.signatures) == 1
