import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.exceptions import NotFittedError
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline

import baryflow as bf
import baryflow_datasets
from tests.solver.truth import pot_cost, weighted_clouds

RNG = np.random.default_rng(0)
BASE = RNG.normal(size=(40, 2))
BASE -= BASE.mean(axis=0)
# Stretching along x and sliding along y are both optimal maps, and at right angles to each other.
STRETCHES, SLIDES = np.repeat([0.6, 0.8, 1, 1.2, 1.4], 3), np.tile([-0.1, 0, 0.1], 5)
PLANTED = [
    RNG.permutation(BASE * [stretch, 1] + [0, slide])
    for stretch, slide in zip(STRETCHES, SLIDES, strict=True)
]


@pytest.fixture(scope="module")
def digits():
    mnist = baryflow_datasets.mnist()
    return np.concatenate([mnist.data[mnist.labels == label][:25] for label in (0, 1)])


def test_it_recovers_a_planted_variation():
    model = bf.TangentPCA(3, support_size=40)
    scores = model.fit_transform(PLANTED)
    planted = np.column_stack([(STRETCHES - 1) * BASE[:, 0].std(), SLIDES])
    np.testing.assert_allclose(np.abs(scores[:, :2]), np.abs(planted), atol=1e-9)
    variances = np.append(planted.var(axis=0, ddof=1), 0)
    np.testing.assert_allclose(model.explained_variance_, variances, atol=1e-12)
    np.testing.assert_allclose(
        model.explained_variance_ratio_, variances / variances.sum(), atol=1e-12
    )
    np.testing.assert_allclose(np.abs(model.components_[1]), [[0, 1]] * 40, atol=1e-9)


def test_an_unseen_sample_is_rebuilt_from_its_scores():
    model = bf.TangentPCA(2, support_size=40).fit(PLANTED)
    unseen = bf.Measure(BASE * [1.7, 1] + [0, 0.4])
    (rebuilt,) = model.inverse_transform(model.transform([unseen]))
    assert pot_cost(rebuilt.points, rebuilt.masses, unseen) < 1e-12
    np.testing.assert_allclose(rebuilt.points, model.targets([unseen])[0], atol=1e-9)
    (centre,) = model.inverse_transform([[0, 0]])
    assert pot_cost(centre.points, centre.masses, bf.Measure(BASE)) < 1e-12


def test_it_separates_digits_in_a_pipeline_with_kmeans(digits):
    pipeline = make_pipeline(bf.TangentPCA(3, 30), KMeans(2, n_init=5, random_state=0))
    labels = clone(pipeline).fit_predict(digits)
    assert adjusted_rand_score(np.repeat([0, 1], 25), labels) > 0.9


def test_transform_repeats_fit_transform_after_pickling_and_in_batches(digits, monkeypatch):
    model = bf.TangentPCA(4, 150)  # More particles than a 1 has pixels.
    scores = model.fit_transform(digits)
    monkeypatch.setattr("baryflow.tangent._SAMPLES_AT_ONCE", 7)
    copy = pickle.loads(pickle.dumps(model))
    np.testing.assert_allclose(copy.transform(map(bf.Measure.from_image, digits)), scores)
    np.testing.assert_allclose(scores.var(axis=0, ddof=1), model.explained_variance_)


def test_data_frames_are_matched_by_name():
    frames = [pd.DataFrame(cloud, columns=["slope", "level"]) for cloud in PLANTED]
    model = bf.TangentPCA(2, 10)
    scores = model.fit_transform(frames)
    np.testing.assert_allclose(model.transform([frames[0][["level", "slope"]]]), scores[:1])
    assert model.inverse_transform(scores)[0].columns == ("slope", "level")


def test_it_names_its_output_columns():
    frame = bf.TangentPCA(2, 10).set_output(transform="pandas").fit_transform(PLANTED)
    assert list(frame.columns) == ["tangentpca0", "tangentpca1"]


@pytest.mark.parametrize("dimension", [1, 3, 5])
def test_components_are_orthonormal_under_the_masses(dimension):
    model = bf.TangentPCA(3, 12).fit(weighted_clouds(0, 6, dimension))
    gram = np.einsum("aik,bik->ab", model.components_, model.components_) / 12
    np.testing.assert_allclose(gram, np.eye(3), atol=1e-12)


def test_normalizing_leaves_no_variation_in_position_or_size():
    samples = [BASE * size + size for size in (1, 2, 5)]
    assert bf.TangentPCA(1, 40).fit(samples).explained_variance_[0] > 1
    assert bf.TangentPCA(1, 40, normalize=True).fit(samples).explained_variance_[0] < 1e-20


@pytest.mark.filterwarnings("error")
def test_identical_samples_explain_nothing():
    model = bf.TangentPCA(1, 40).fit([BASE, BASE])
    assert model.explained_variance_ratio_.tolist() == [0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: clone(model).fit(PLANTED[:1]), "at least two"),
        (lambda model: bf.TangentPCA(16).fit(PLANTED), "at most 15"),
        (lambda model: bf.TangentPCA(5, 2).fit(PLANTED), "at most 4"),
        (lambda model: bf.TangentPCA(0.9).fit(PLANTED), "n_components must be a whole number"),
        (lambda model: bf.TangentPCA(normalize="no").fit(PLANTED), "normalize must be True"),
        (lambda model: model.transform(np.ones((3, 784))), "reshape flattened images"),
        (lambda model: model.transform([np.zeros((8, 8))]), "sample 0: the image is blank"),
        (lambda model: model.transform([np.ones((5, 3))]), "3-D, but the barycenter is 2-D"),
        (lambda model: model.inverse_transform([0, 1]), r"write \[scores\]"),
        (lambda model: model.inverse_transform([[0, 1, 2]]), "rows of 2 scores"),
        (lambda model: model.inverse_transform([[0, np.nan]]), "NaN in row 0"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(bf.InputError, match=message):
        call(bf.TangentPCA(2, 10).fit(PLANTED))


@pytest.mark.parametrize("method", ["transform", "targets", "inverse_transform"])
def test_it_must_be_fitted_first(method):
    with pytest.raises(NotFittedError):
        getattr(bf.TangentPCA(), method)(PLANTED)
