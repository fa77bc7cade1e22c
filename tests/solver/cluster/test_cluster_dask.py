import os

import dask.array as da
import joblib
import numpy as np
import pytest
from distributed import Client
from scipy import sparse
from sklearn.datasets import make_blobs

from baryflow.cluster import DVQ
from baryflow.errors import InputError
from tests.dask_cluster import dask_cluster, die_once  # noqa: F401

ROWS, _ = make_blobs(1200, 6, centers=4, cluster_std=4, random_state=0)


@pytest.fixture(scope="module")
def client(dask_cluster):  # noqa: F811
    with Client(dask_cluster) as client:
        yield client


def assert_same(model, expected):
    np.testing.assert_allclose(model.cluster_centers_, expected.cluster_centers_, rtol=1e-12)
    np.testing.assert_array_equal(model.labels_, expected.labels_)


def test_blocks_stay_on_the_workers_and_survive_a_death(client, tmp_path):
    here, marker = os.getpid(), tmp_path / "died"

    class Homebound(np.ndarray):
        def __reduce_ex__(self, protocol):
            raise AssertionError("a block of data was sent away from its worker")

    def load(block, block_id=None):
        assert os.getpid() != here
        if block_id[0] == 2:
            die_once(marker)
        return block.view(Homebound)

    blocks = da.from_array(ROWS, chunks=(300, -1)).map_blocks(load, meta=ROWS[:0])
    model = DVQ(4).fit(blocks)
    assert marker.exists()
    assert isinstance(model.labels_, da.Array)
    assert_same(model, DVQ(4).fit(np.split(ROWS, 4)))


def test_joblib_sends_subsets_to_the_cluster_and_survives_a_death(client, tmp_path):
    here, marker = os.getpid(), tmp_path / "died"

    class Fatal:
        """A partition that kills the first worker to read it."""

        ndim = 2

        def __array__(self, dtype=None, copy=None):
            if os.getpid() != here:
                die_once(marker)
            return last

    *others, last = np.split(ROWS, 4)
    # With one core in the cluster, joblib would run the tasks here.
    client.wait_for_workers(2)
    with joblib.parallel_config(backend="dask"):
        split_here = DVQ(4).fit(ROWS)
        partitioned = DVQ(4).fit([*others, Fatal()])
    assert marker.exists()
    assert_same(split_here, DVQ(4).fit(ROWS))
    assert_same(partitioned, DVQ(4).fit([*others, last]))


@pytest.mark.parametrize(
    "collection",
    [
        lambda: da.from_array(ROWS, chunks=(400, 2)),
        lambda: da.from_array(ROWS, chunks=(400, -1)).map_blocks(sparse.csr_array),
        lambda: (rows := da.from_array(ROWS, chunks=(400, -1)))[rows[:, 0] < np.inf],
    ],
    ids=["split columns", "sparse blocks", "unknown lengths"],
)
def test_any_layout_of_blocks_works(collection):
    with da.core.config.set(scheduler="synchronous"):
        assert_same(DVQ(4).fit(collection()), DVQ(4).fit(np.split(ROWS, 3)))


def test_a_flat_dask_array_is_refused():
    with pytest.raises(InputError, match="two-dimensional"):
        DVQ().fit(da.ones(100))
