import tracemalloc
import warnings

import numpy as np
import ot
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score
from sklearn.utils.estimator_checks import parametrize_with_checks

from baryflow.cluster import DVQ
from baryflow.cluster.summary import Summary, combine
from baryflow.errors import InputError

BLOBS, TRUTH = make_blobs(600, 4, centers=3, random_state=2)
FRAME = pd.DataFrame(BLOBS, columns=list("abcd"))


@parametrize_with_checks([DVQ(3, n_jobs=1)])
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_centroids_are_a_fixed_point_of_pots_barycenter(form, weighted):
    rng = np.random.default_rng(0)
    centers = [rng.random((n, 30)) * (rng.random((n, 30)) < 0.3) for n in (17, 25, 40)]
    counts = [rng.integers(1, 20, len(block)) for block in centers]
    summaries = [Summary(form(block), n) for block, n in zip(centers, counts, strict=True)]
    points, iterations = combine(summaries, 6, 0, weighted=weighted, n_jobs=1)

    masses = [n / n.sum() if weighted else ot.unif(len(n)) for n in counts]
    sizes = np.array([n.sum() for n in counts])
    moved = ot.lp.free_support_barycenter(centers, masses, points, weights=sizes / sizes.sum())
    assert iterations > 1
    np.testing.assert_allclose(points, moved, atol=1e-9)


@pytest.mark.parametrize("weighted", [False, True])
def test_it_finds_blobs_and_assigns_the_nearest_centroid(weighted):
    model = DVQ(3, weighted=weighted).fit(BLOBS)
    assert adjusted_rand_score(TRUTH, model.labels_) == 1
    others = np.random.default_rng(0).uniform(-10, 10, (200, 4))
    expected = cdist(others, model.cluster_centers_).argmin(axis=1)
    np.testing.assert_array_equal(model.predict(others), expected)


def test_equal_particle_masses_split_a_large_group():
    rows, truth = make_blobs([900, 50, 50], centers=[[0, 0], [9, 0], [0, 9]], random_state=0)
    labels = DVQ(3, weighted=True).fit_predict(rows)
    assert np.bincount(labels[truth == 0], minlength=3).min() > 50


def test_storage_and_threads_do_not_change_the_result():
    expected = DVQ(5, n_jobs=1).fit(BLOBS).cluster_centers_
    np.testing.assert_array_equal(DVQ(5, n_jobs=2).fit(BLOBS).cluster_centers_, expected)
    np.testing.assert_allclose(DVQ(5).fit(sparse.coo_matrix(BLOBS)).cluster_centers_, expected)
    assert not np.allclose(DVQ(5, random_state=1).fit(BLOBS).cluster_centers_, expected)


@pytest.mark.parametrize("change", [lambda x: x + 1e8, lambda x: x * 1e-8, lambda x: x * 1e8])
def test_units_do_not_change_the_clusters(change):
    assert adjusted_rand_score(TRUTH, DVQ(3).fit_predict(change(BLOBS))) == 1


def test_neither_sparse_data_nor_its_summaries_become_dense():
    shape = (4000, 100_000)
    rows = sparse.random_array(shape, density=2e-4, format="csr", rng=np.random.default_rng(0))
    DVQ(2).fit(rows[:40])
    tracemalloc.start()
    try:
        DVQ(2, n_jobs=1).fit(rows)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    one_dense_summary = 80 * shape[1] * 8
    assert peak < one_dense_summary / 2


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("value", [0.0, 0.3])
def test_equal_rows_are_one_cluster(form, value):
    with warnings.catch_warnings(action="error"):
        model = DVQ(3).fit(form(np.full((50, 2), value)))
    np.testing.assert_allclose(model.cluster_centers_, value)
    assert len(set(model.labels_)) == 1


def test_a_list_is_taken_as_partitions():
    parts = [BLOBS[:100], BLOBS[:0], sparse.csr_array(BLOBS[100:350]), BLOBS[350:]]
    with warnings.catch_warnings(action="error"):
        model = DVQ(3, weighted=True).fit(parts)
    assert adjusted_rand_score(TRUTH, model.labels_) == 1
    np.testing.assert_allclose(model.cluster_centers_.mean(axis=0), BLOBS.mean(axis=0))
    np.testing.assert_array_equal(model.predict(parts), model.predict(BLOBS))


def test_sorted_partitions_get_a_warning():
    with pytest.warns(UserWarning, match="Shuffle"):
        DVQ(3).fit([BLOBS[label == TRUTH] for label in range(3)])


@pytest.mark.parametrize(
    ("options", "data", "message"),
    [
        ({"n_clusters": 0}, BLOBS, "n_clusters"),
        ({"n_subsets": 2.5}, BLOBS, "n_subsets"),
        ({"compression": 10}, BLOBS, "compression"),
        ({"weighted": "no"}, BLOBS, "weighted"),
        ({}, BLOBS[:5], "n_samples=5 is fewer than n_clusters=8"),
        ({}, [BLOBS, BLOBS[:, :2]], r"columns: \[2, 4\]"),
        ({}, [BLOBS, BLOBS * np.nan], "Partition 1: .*NaN"),
        ({}, [BLOBS[:0]], "empty"),
        ({}, BLOBS.astype(np.float32) * 1e20, "too large to square in float32"),
        ({}, [FRAME, FRAME.add_prefix("x")], "Partition 1 has columns"),
    ],
)
def test_bad_input_is_named(options, data, message):
    with pytest.raises(InputError, match=message):
        DVQ(**options).fit(data)
