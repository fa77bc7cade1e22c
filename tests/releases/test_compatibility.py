"""What each release stored still opens, and its seeds give the results that they gave."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from sklearn.base import clone

import baryflow as bf
from tests.releases.record import clouds, digits, rows, seeded_results, seeded_runs
from tests.solver.truth import assert_optimal

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


@pytest.fixture(params=sorted(Path(__file__).parent.glob("v*")), ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def objects(release):
    return pickle.loads((release / "objects.pickle").read_bytes())


@pytest.fixture
def results(release):
    with np.load(release / "results.npz") as stored:
        return dict(stored)


def test_a_seed_gives_the_result_that_it_gave(results):
    for name, value in seeded_results().items():
        np.testing.assert_allclose(value, results[name], atol=1e-9, err_msg=name)


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("v*/runs.npz")))
def test_a_seed_gives_the_states_that_it_gave_with_every_option(path):
    with np.load(path) as stored:
        for name, trace in seeded_runs().items():
            np.testing.assert_allclose(trace, stored[name], rtol=1e-9, err_msg=name)


@pytest.mark.parametrize("release", [Path(__file__).parent / "v0_2_0"])
def test_a_pickled_tangent_space_and_a_files_measure_work_as_they_did(objects):
    fresh = bf.TangentPCA(2, 10).fit_transform(clouds())
    np.testing.assert_allclose(objects["tangent"].transform(clouds()), fresh, atol=1e-9)
    assert objects["read"].columns == ("x", "y")
    assert bf.wasserstein(objects["read"], objects["state"]) < 1e-9


@pytest.mark.parametrize("name", ["classifier", "styles"])
def test_a_pickled_classifier_predicts_as_it_did(objects, results, name):
    np.testing.assert_array_equal(objects[name].predict(digits(1)[0]), results[name])
    assert clone(objects[name]).get_params() == objects[name].get_params()


def test_a_pickled_clusterer_predicts_as_it_did(objects, results):
    np.testing.assert_array_equal(objects["clusterer"].predict(rows()), results["clusterer"])
    np.testing.assert_allclose(
        objects["clusterer"].fit(rows()).cluster_centers_, results["centres"]
    )


def test_a_pickled_state_keeps_its_plans_and_starts_a_flow(objects):
    state = objects["state"]
    assert_optimal(state, clouds())
    assert bf.barycenter(clouds(), init=state.points).objective == pytest.approx(state.objective)
    assert len(bf.barycenter(clouds(), 30, init=state).points) == 30
    assert bf.wasserstein(objects["measure"], clouds()[0]) == 0


@pytest.mark.parametrize("name", ["particles.csv", "particles.npz"])
def test_exported_particles_read_back(release, objects, name):
    (measure,) = bf.read_measures([release / name])
    np.testing.assert_array_equal(measure.points, objects["state"].points)
    np.testing.assert_allclose(measure.masses, objects["state"].masses)
