"""Data frames are matched by name wherever a measure is taken."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import baryflow as bf
from baryflow.errors import InputWarning
from baryflow.io import measure_csv
from baryflow.measure import in_order_of

pytestmark = pytest.mark.filterwarnings("error::baryflow.errors.InputWarning")

POINTS = np.random.default_rng(0).normal(size=(12, 2)) * [1, 3] + [0, 20]
FRAME = pd.DataFrame(POINTS, columns=["slope", "level"])
SWAPPED = FRAME[["level", "slope"]]
STAN = SWAPPED.assign(lp__=np.arange(12.0), energy__=np.inf, divergent__=False)
OTHER = FRAME.set_axis(["a", "b"], axis=1)


@pytest.mark.parametrize(
    "same",
    [SWAPPED, STAN, SWAPPED.rename(columns=str.upper), pd.read_csv(io.StringIO(SWAPPED.to_csv()))],
)
@pytest.mark.parametrize("wrap", [lambda frame: frame, bf.Measure])
def test_the_same_draws_are_the_same_measure(same, wrap):
    pair = [wrap(FRAME), wrap(same)]
    assert bf.wasserstein(*pair) == pytest.approx(0, abs=1e-12)
    assert bf.lower_bound([POINTS, *pair]) == pytest.approx(0, abs=1e-12)
    assert_allclose(bf.barycenter(pair, 1).points, [POINTS.mean(axis=0)])
    assert_allclose(bf.combine_posteriors(pair).mean(axis=0), POINTS.mean(axis=0))


@pytest.mark.parametrize(
    ("frames", "message"),
    [
        ([FRAME, OTHER], r"measure 1 has the columns \['a', 'b'\], not \['slope', 'level'\]"),
        ([FRAME, FRAME.assign(site="north")], "measure 1: column 'site'"),
        ([FRAME, STAN[["lp__"]]], "no column of coordinates"),
    ],
)
def test_frames_that_do_not_fit_are_refused(frames, message):
    with pytest.raises(bf.InputError, match=message):
        bf.wasserstein(*frames)


def test_default_labels_are_positions():
    plain = pd.DataFrame(POINTS)
    assert bf.Measure(plain).columns is None
    assert bf.wasserstein(plain, FRAME) == 0
    assert bf.wasserstein(plain, plain[[1, 0]]) == bf.wasserstein(POINTS, POINTS[:, ::-1])


def test_frames_and_files_match_one_another(tmp_path):
    def read(frame):
        frame.to_csv(tmp_path / "a.csv")
        return bf.read_measures(tmp_path / "a.csv")[0]

    assert bf.wasserstein(read(STAN), FRAME) == bf.wasserstein(read(STAN), read(FRAME)) == 0
    with pytest.warns(InputWarning, match="by position"):
        assert bf.wasserstein(read(FRAME), read(OTHER)) == 0


def test_an_identifier_is_left_out_with_a_warning():
    with pytest.warns(InputWarning, match="'id' identifies"):
        assert bf.wasserstein(FRAME.assign(id=range(12)), FRAME.assign(id=range(50, 62))) == 0


def test_a_column_is_taken_for_masses_only_where_that_is_safe():
    measure = bf.Measure(SWAPPED, np.arange(1, 13))
    exported = pd.read_csv(io.BytesIO(measure_csv(measure)))
    assert bf.wasserstein(measure, exported) == pytest.approx(0, abs=1e-6)
    assert_allclose(bf.Measure(pd.DataFrame({"x": [0, 4], "Weight": [1, 3]})).mean, [3])

    people = pd.DataFrame({"height": [160, 180], "weight": [50, 150]})
    with pytest.warns(InputWarning, match=r"Measure\(frame, 'weight'\)"):
        assert bf.Measure(people).dimension == 2
    assert_allclose(bf.Measure(people, "weight").mean, [175])
    assert bf.combine_posteriors([people.rename(columns={"height": "x"})] * 2).shape == (2, 2)


@pytest.mark.parametrize("normalize", [False, True])
def test_the_classifier_matches_samples_to_its_training_columns(normalize):
    rng = np.random.default_rng(0)
    frames = [pd.DataFrame(rng.random((6, 4)), columns=list("abcd")) for _ in range(2)]
    reversed_frames = [frame[list("dcba")].assign(lp__=1.0) for frame in frames]
    model = bf.BarycenterClassifier(6, normalize=normalize).fit(frames, [0, 1])
    assert_allclose(np.diag(model.prototype_distances(reversed_frames)), 0, atol=1e-9)
    with pytest.raises(bf.InputError, match="sample 0 has the columns"):
        model.predict([FRAME])
    assert model.fit([FRAME, STAN + 1], [0, 1]).prototypes_[0].columns == ("slope", "level")


def test_clustering_matches_its_parts_and_queries():
    model, expected = bf.DVQ(2).fit([FRAME, STAN]), bf.DVQ(2).fit([POINTS, POINTS])
    assert_array_equal(model.cluster_centers_, expected.cluster_centers_)
    assert_array_equal(model.predict(STAN), expected.labels_[:12])


def test_a_measure_pickled_without_columns_still_works():
    measure = bf.Measure(POINTS)
    assert set(vars(measure)) == {"points", "masses"}
    assert bf.wasserstein(pickle.loads(pickle.dumps(measure)), FRAME) == 0


def test_histograms_passed_as_points_get_a_warning_at_the_callers_line():
    first, second = np.array([[1, 2, 1, 0], [0, 1, 2, 1]]) / 4
    with pytest.warns(InputWarning, match=r"Measure\(bins, histogram\)") as caught:
        assert bf.barycenter([first, second], 4).objective == 0
    assert caught[0].filename == __file__
    assert bf.wasserstein(bf.Measure(first), bf.Measure(second)) == 0
    assert bf.wasserstein(2 * first, 2 * second) == 0


def test_particles_are_put_in_the_order_of_the_inputs():
    like = bf.Measure(FRAME)
    assert_array_equal(in_order_of(like, STAN, "init"), POINTS)
    assert_array_equal(in_order_of(like, bf.Measure(STAN), "init").points, POINTS)
    assert in_order_of(like, POINTS, "init") is POINTS


@pytest.mark.parametrize("masses", [None, "free"])
def test_a_start_and_steering_are_matched_by_name(masses):
    for init in (STAN, bf.Measure(STAN), bf.barycenter([STAN], init=STAN)):
        run = bf.flow([FRAME], 12, init=init, masses=masses)
        assert_allclose(next(run).points, POINTS)
    run.steer(measures=[STAN + 1], points=STAN + 1)
    state = next(run)
    assert_allclose(state.points, POINTS + 1)
    assert (state.columns, state.objective) == (("slope", "level"), pytest.approx(0, abs=1e-12))
    with pytest.raises(bf.InputError, match="init has the columns"):
        bf.flow([FRAME], init=OTHER)


def test_matrices_geodesics_and_components_are_matched_by_name():
    assert_allclose(bf.pairwise_distances([FRAME], [STAN]), 0, atol=1e-12)
    assert bf.wasserstein(bf.interpolate(STAN, FRAME, 0.5), FRAME) == pytest.approx(0, abs=1e-12)
    model = bf.TangentPCA(1, support_size=12).fit([FRAME, 2 * FRAME])
    assert_allclose(model.transform([STAN]), model.transform([FRAME]))
