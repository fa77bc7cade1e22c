import os

import joblib
import numpy as np
import pytest
from distributed import Client
from scipy.stats import wasserstein_distance_nd
from sklearn.cluster import AgglomerativeClustering
from sklearn.neighbors import KNeighborsClassifier

import baryflow as bf
from baryflow.transport import pairwise
from baryflow_app.cli import main
from tests.dask_cluster import dask_cluster, die_once  # noqa: F401
from tests.solver.truth import pot_cost, weighted_clouds

CLOUDS = weighted_clouds(0, 17)


def pot_matrix(rows, columns):
    return np.sqrt([[pot_cost(mu.points, mu.masses, nu) for nu in columns] for mu in rows])


@pytest.mark.parametrize(("count", "dimension"), [(1, 2), (2, 1), (17, 2), (9, 6)])
def test_the_matrix_is_pots_and_exactly_symmetric(count, dimension):
    clouds = weighted_clouds(1, count, dimension)
    matrix = bf.pairwise_distances(clouds)
    np.testing.assert_allclose(matrix, pot_matrix(clouds, clouds), rtol=1e-9, atol=1e-7)
    np.testing.assert_array_equal(matrix, matrix.T)
    assert not matrix.diagonal().any()


@pytest.mark.parametrize("rows", [1, 5, 16])
def test_others_are_the_columns(rows):
    matrix = bf.pairwise_distances(iter(CLOUDS[:rows]), (mu for mu in CLOUDS[rows:]))
    np.testing.assert_allclose(matrix, pot_matrix(CLOUDS[:rows], CLOUDS[rows:]), rtol=1e-9)


def test_it_gives_earth_movers_distances_too():
    expected = [
        [wasserstein_distance_nd(a.points, b.points, a.masses, b.masses) for b in CLOUDS[:3]]
        for a in CLOUDS[:3]
    ]
    np.testing.assert_allclose(bf.pairwise_distances(CLOUDS[:3], p=1), expected, atol=1e-9)
    with pytest.raises(bf.InputError, match="too large to solve exactly"):
        bf.pairwise_distances([np.zeros((400_000, 2))] * 2, p=1)


def test_points_without_mass_are_absent():
    matrix = bf.pairwise_distances([bf.Measure([0, 50], [1, 0]), bf.Measure([70, 3], [0, 1])])
    assert matrix.tolist() == [[0, 3], [3, 0]]


def test_neither_threads_nor_blocks_change_the_result(monkeypatch):
    expected = bf.pairwise_distances(CLOUDS, n_jobs=1)
    monkeypatch.setattr(pairwise, "_MOST_MEASURES", 2)
    np.testing.assert_array_equal(bf.pairwise_distances(CLOUDS, n_jobs=3), expected)


def test_it_is_a_precomputed_metric():
    rng, labels = np.random.default_rng(0), np.arange(12) % 2
    clouds = [rng.normal(size=(40, 2)) * ([3, 1] if label else [1, 3]) for label in labels]
    train, test = clouds[:8], clouds[8:]
    model = KNeighborsClassifier(3, metric="precomputed")
    model.fit(bf.pairwise_distances(train), labels[:8])
    assert model.score(bf.pairwise_distances(test, train), labels[8:]) == 1
    clusters = AgglomerativeClustering(metric="precomputed", linkage="average")
    assert len(set(clusters.fit_predict(bf.pairwise_distances(clouds)) ^ labels)) == 1


@pytest.mark.parametrize(("others", "done"), [(None, "136/136"), (CLOUDS[:3], "51/51")])
def test_progress_is_shown_only_on_request(capsys, others, done):
    bf.pairwise_distances(CLOUDS, others)
    assert capsys.readouterr() == ("", "")
    bf.pairwise_distances(CLOUDS, others, progress=True)
    assert done in capsys.readouterr().err


def test_blocks_run_on_a_dask_cluster_and_survive_a_death(dask_cluster, tmp_path, monkeypatch):  # noqa: F811
    expected = bf.pairwise_distances(CLOUDS)
    here, marker = os.getpid(), tmp_path / "died"

    def solve_elsewhere(*arguments, **options):
        assert os.getpid() != here
        die_once(marker)
        # A worker's own copy of the module is not patched.
        return pairwise._solve_block(*arguments, **options)

    monkeypatch.setattr(pairwise, "_solve_block", solve_elsewhere)
    with Client(dask_cluster) as client, joblib.parallel_config(backend="dask"):
        # With one core in the cluster, joblib would run the tasks here.
        client.wait_for_workers(2)
        np.testing.assert_array_equal(bf.pairwise_distances(CLOUDS), expected)
    assert marker.exists()


def test_the_command_runs_on_a_named_scheduler(dask_cluster, tmp_path, monkeypatch, capsys):  # noqa: F811
    def solve_elsewhere(*arguments, here=os.getpid(), **options):  # noqa: B008
        assert os.getpid() != here
        return pairwise._solve_block(*arguments, **options)

    monkeypatch.setattr(pairwise, "_solve_block", solve_elsewhere)
    (tmp_path / "lines.csv").write_text("measure,x\na,0\na,1\nb,3\nb,4\n")
    words = [str(tmp_path / "lines.csv"), "--scheduler", dask_cluster.scheduler_address]
    assert main(["distances", *words]) == 0
    assert capsys.readouterr().out.endswith(",3.0,0.0\n")


def test_a_wide_measure_is_warned_of_once_by_its_own_number():
    clouds = [*CLOUDS, np.vstack([CLOUDS[0].points, [1e9, 0]])]
    with pytest.warns(bf.PrecisionWarning, match="measure 17 ") as caught:
        bf.pairwise_distances(clouds)
    assert len(caught) == 1


HUGE = bf.Measure(np.zeros(400_000))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "no measures"),
        ((np.zeros((5, 2)),), r"write \[measure\]"),
        ((CLOUDS, np.zeros((5, 2))), r"others: .*write \[measure\]"),
        ((CLOUDS, [[[0, 0]], [[0, np.inf]]]), "others: measure 1: .*inf in row 0"),
        ((CLOUDS, [[0, 1]]), "2-D, but others are 1-D"),
        ((CLOUDS, None, 0), "n_jobs must be"),
        (([HUGE, [0], HUGE],), "too large to solve exactly"),
        (([[0], HUGE], [HUGE]), "too large to solve exactly"),
        (([bf.Measure([0])] * 50_000,), "50,000 × 50,000 distances need 19 GiB"),
    ],
)
def test_bad_and_oversized_problems_are_refused_before_any_block(arguments, message, monkeypatch):
    monkeypatch.delattr(pairwise, "_solve_block")
    with pytest.raises(bf.InputError, match=message):
        bf.pairwise_distances(*arguments)


def test_one_long_measure_is_never_paired_with_itself():
    assert bf.pairwise_distances([HUGE, [2]]) == pytest.approx(np.array([[0, 2], [2, 0]]))


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_backend_that_cannot_stream_its_results_gives_the_same_matrix():
    clouds = list(np.random.default_rng(0).normal(size=(5, 20, 2)))
    expected = bf.pairwise_distances(clouds)
    with joblib.parallel_config(backend="multiprocessing"):
        np.testing.assert_array_equal(bf.pairwise_distances(clouds, n_jobs=2), expected)
