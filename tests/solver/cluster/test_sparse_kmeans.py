import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from baryflow.cluster.sparse_kmeans import dense, kmeans, nearest

rng = np.random.default_rng


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.integers(1, 40), st.sampled_from([0.03, 0.5]), st.booleans())
def test_the_result_is_a_fixed_point_of_lloyds_iteration(seed, n_centers, density, as_sparse):
    rows = sparse.random_array((80, 60), density=density, format="csr", rng=rng(seed))
    masses = rng(seed).uniform(0.1, 1, 80)
    full = rows.toarray()
    centers, labels = kmeans(rows if as_sparse else full, n_centers, rng(seed), masses=masses)
    assert sparse.issparse(centers) == as_sparse
    distances = cdist(full, dense(centers))
    np.testing.assert_allclose(distances[range(80), labels], distances.min(axis=1), atol=1e-7)
    for label, center in enumerate(dense(centers)):
        members = labels == label
        np.testing.assert_allclose(center, np.average(full[members], 0, masses[members]), atol=1e-9)


def test_it_compresses_as_well_as_scikit_learn():
    rows = rng(0).standard_normal((1000, 5))
    centers, labels = kmeans(rows, 100, rng(0))
    inertia = np.sum((rows - centers[labels]) ** 2)
    assert inertia < 1.04 * KMeans(100, random_state=0).fit(rows).inertia_


def test_repeated_rows_give_fewer_centres():
    centers, labels = kmeans(np.repeat([[0.1, 0.7], [3.3, 1.0]], 5, axis=0), 4, rng(0))
    assert len(centers) == 2
    assert np.bincount(labels).tolist() == [5, 5]


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_spherical_clusters_follow_direction_and_ignore_zero_rows(form):
    truth = np.arange(90) % 3
    rows = (np.eye(3)[truth] + rng(0).uniform(0, 0.1, (90, 3))) * rng(0).lognormal(0, 3, (90, 1))
    centers, labels = kmeans(form(np.vstack([rows, np.zeros((40, 3))])), 3, rng(0), spherical=True)
    assert adjusted_rand_score(truth, labels[:90]) == 1
    np.testing.assert_allclose(np.linalg.norm(dense(centers), axis=1), 1)


def test_nearest_is_exact_far_from_the_origin_and_across_blocks():
    rows, centers = rng(0).random((3000, 2)) + 1e8, rng(1).random((500, 2)) + 1e8
    distances = cdist(rows, centers)
    found = distances[range(3000), nearest(rows, centers)]
    np.testing.assert_allclose(found, distances.min(axis=1), atol=1e-5)
