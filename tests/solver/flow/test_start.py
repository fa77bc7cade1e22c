import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans

import baryflow as bf
from tests.solver.truth import two_clouds


def start(measures, size, **options):
    return next(bf.flow(measures, size, **options)).points


@pytest.mark.parametrize("count", [1500, 12_000])
def test_the_kmeans_start_is_nearly_as_tight_as_scikit_learns(count):
    points = np.random.default_rng(0).normal(size=(count, 2))
    inertia = cdist(points, start([points], 40), "sqeuclidean").min(axis=1).sum()
    assert inertia < 1.15 * KMeans(40, n_init=1, random_state=0).fit(points).inertia_


def test_the_kmeans_start_weighs_points_by_mass_and_weight():
    measures = [bf.Measure([0, 4], [3, 1]), bf.Measure([11])]
    assert start(measures, 1, weights=[4, 1])[0, 0] == pytest.approx(0.8 * 1 + 0.2 * 11)


def test_the_sample_start_draws_distinct_input_points():
    clouds = two_clouds()
    points = start(clouds, 60, init="sample")
    assert cdist(points, np.vstack(clouds)).min(axis=1).max() == 0
    assert len(np.unique(points, axis=0)) == 60


def test_the_gaussian_start_has_the_pooled_moments():
    clouds = two_clouds()
    points, pooled = start(clouds, 5000, init="gaussian"), np.vstack(clouds)
    np.testing.assert_allclose(points.mean(axis=0), pooled.mean(axis=0), atol=0.1)
    np.testing.assert_allclose(np.cov(points.T), np.cov(pooled.T), rtol=0.1)


@pytest.mark.parametrize("size", [15, 30, 100])
def test_a_state_as_the_start_continues_from_its_shape(size):
    clouds = two_clouds()
    coarse = bf.barycenter(clouds, 30)
    continued = start(clouds, size, init=coarse)
    assert len(continued) == size
    assert bf.wasserstein(continued, coarse) < 0.7 * bf.wasserstein(start(clouds, size), coarse)
