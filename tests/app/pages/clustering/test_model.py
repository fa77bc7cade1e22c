import sys
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import baryflow as bf
from baryflow_app.pages.clustering.model import ClusteringExample, _numbered_like
from baryflow_app.runtime.cache import Cache
from baryflow_app.runtime.url import UrlState
from baryflow_datasets import pbmc


@pytest.fixture
def opened(session, monkeypatch):
    monkeypatch.setattr("baryflow_app.pages.clustering.model.CACHE", Cache(2**26))
    monkeypatch.setattr("sklearn.datasets.fetch_20newsgroups", Mock(side_effect=OSError("offline")))

    def open_example(**link):
        example = ClusteringExample(session)
        example.begin(UrlState(link, pytest.fail))
        return example

    return open_example


def finish(session, example):
    session.run_until(lambda: not (example.job.running or example.map_job.running))


def test_the_last_settings_win_and_give_the_librarys_clusters(session, opened):
    example = opened(k="4", subsets="3")
    for count in (20, 5, 7):
        example.n_clusters = count
    example.param.update(weighted=True, seed=2)
    finish(session, example)
    expected = bf.DVQ(7, 3, 2, weighted=True).fit_predict(pbmc().data)
    assert example.complete
    assert adjusted_rand_score(example.results["dvq"].labels, expected) == 1
    assert len(set(example.results["spherical"].labels)) == 7


def test_clusters_take_the_numbers_of_their_classes():
    truth = np.array([0, 0, 1, 1, 1, 2, 2])
    assert _numbered_like(truth, np.array([3, 3, 0, 0, 2, 1, 1])).tolist() == [0, 0, 1, 1, 3, 2, 2]


def test_umap_replaces_pca_and_is_labelled(session, opened, monkeypatch):
    places = np.random.default_rng(0).random((700, 2))
    reducer = SimpleNamespace(fit_transform=lambda rows: places)
    monkeypatch.setitem(sys.modules, "umap", SimpleNamespace(UMAP=lambda **_: reducer))
    example = opened(embedding="umap")
    finish(session, example)
    assert example.map.embedding.method == "umap"
    np.testing.assert_array_equal(example.map.embedding.points, places)


def test_without_umap_pca_stays_and_the_extra_is_named(session, opened, monkeypatch):
    monkeypatch.setitem(sys.modules, "umap", None)
    example = opened(embedding="umap")
    finish(session, example)
    assert example.map.embedding.method == "pca"
    assert "'umap' extra" in example.map_job.error


def test_offline_newsgroups_says_so_and_other_data_still_works(session, opened):
    example = opened()
    finish(session, example)
    example.data = "newsgroups"
    finish(session, example)
    assert "could not be downloaded" in example.job.error
    assert (example.map, example.results, example.n_clusters) == (None, {}, 20)
    example.data = "pbmc"
    finish(session, example)
    assert example.complete
    assert not example.job.error
