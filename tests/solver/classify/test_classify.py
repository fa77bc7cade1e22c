import pickle

import numpy as np
import ot
import pandas as pd
import pytest
from sklearn.base import clone, is_classifier
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score

import baryflow as bf
from baryflow_datasets import mnist

IMAGES, LABELS = mnist().data[::50], mnist().labels[::50]
UNSEEN = mnist().data[7::70]


def blobs(*centres, dimension=2):
    rng = np.random.default_rng(0)
    return [rng.normal(centre, 0.1, (5 + n, dimension)) for n, centre in enumerate(centres)]


@pytest.fixture(scope="module")
def styles():
    return bf.BarycenterClassifier(20, n_prototypes=3, normalize=True).fit(IMAGES, LABELS)


def test_the_default_is_one_barycenter_of_each_class():
    classifier = bf.BarycenterClassifier().fit(IMAGES[:20], LABELS[:20])
    assert [len(prototype) for prototype in classifier.prototypes_] == [40, 40]
    ones = [bf.Measure.from_image(image) for image in IMAGES[10:20]]
    score = next(bf.flow(ones, init=classifier.prototypes_[1].points, engine="pot")).objective
    assert score == pytest.approx(bf.barycenter(ones, 40).objective, rel=0.03)


def test_predictions_and_distances_are_pots(styles):
    costs = np.array(
        [
            [ot.emd2([], [], ot.dist(p.points, mu.points)) for p in styles.prototypes_]
            for mu in styles.to_measures(UNSEEN[::4])
        ]
    )
    np.testing.assert_allclose(styles.prototype_distances(UNSEEN[::4]) ** 2, costs, rtol=1e-9)
    assert (styles.predict(UNSEEN[::4]) == styles.prototype_labels_[costs.argmin(axis=1)]).all()


def test_each_sub_prototype_is_a_barycenter_of_its_members(styles):
    assert sorted(np.concatenate(styles.prototype_members_)) == list(range(len(IMAGES)))
    assert styles.prototype_labels_.tolist() == np.repeat(range(10), 3).tolist()
    for prototype, label, members in zip(
        styles.prototypes_, styles.prototype_labels_, styles.prototype_members_, strict=True
    ):
        assert set(LABELS[members]) == {label}
        state = next(bf.flow(styles.to_measures(IMAGES[members]), init=prototype.points))
        assert state.velocity_norm < 0.01


def test_sub_prototypes_separate_what_one_barycenter_cannot():
    clouds, labels = blobs(-5, -5, -5, 5, 5, 1, 1), ["ends"] * 5 + ["middle"] * 2
    assert bf.BarycenterClassifier(3).fit(clouds, labels).predict(blobs(5)) == ["middle"]
    several = bf.BarycenterClassifier(3, n_prototypes=2).fit(clouds, labels)
    assert several.predict(blobs(5, 1, -5)).tolist() == ["ends", "middle", "ends"]
    assert [members.tolist() for members in several.prototype_members_[:2]] == [[0, 1, 2], [3, 4]]


def test_a_class_with_few_distinct_samples_gets_fewer_prototypes():
    clouds = blobs(0) * 3 + blobs(4)
    classifier = bf.BarycenterClassifier(5, n_prototypes=9).fit(clouds, [0, 0, 0, 1])
    assert classifier.prototype_labels_.tolist() == [0, 1]


def test_normalising_recognises_a_large_off_centre_image(styles):
    large = np.pad(np.kron(UNSEEN[::8], np.ones((1, 2, 2))), [(0, 0), (3, 40), (25, 0)])
    assert (styles.predict(large) == styles.predict(UNSEEN[::8])).all()


def test_images_measures_and_points_are_interchangeable(styles):
    measures = [bf.Measure.from_image(image) for image in UNSEEN[::8]]
    expected = styles.predict(UNSEEN[::8])
    for samples in (measures, pd.Series(measures), (mu.points.tolist() for mu in measures)):
        assert (styles.predict(samples) == expected).all()


def test_measures_of_any_dimension():
    measures = [bf.Measure(cloud) for cloud in blobs(0, 0, 3, 3, dimension=7)]
    assert bf.BarycenterClassifier(4).fit(measures, list("aabb")).score(measures, list("aabb")) == 1


def test_clone_pickle_and_threads_change_nothing(styles):
    again = clone(styles).set_params(n_jobs=1)
    with pytest.raises(NotFittedError):
        again.predict(UNSEEN)
    again = pickle.loads(pickle.dumps(again.fit(IMAGES, LABELS)))
    for ours, theirs in zip(styles.prototypes_, again.prototypes_, strict=True):
        np.testing.assert_array_equal(ours.points, theirs.points)
    assert (again.predict(UNSEEN) == styles.predict(UNSEEN)).all()


def test_model_selection():
    classifier = bf.BarycenterClassifier(10)
    assert is_classifier(classifier)
    assert cross_val_score(classifier, IMAGES[:20], LABELS[:20], cv=2).min() >= 0.9
    clouds, labels = blobs(*[-5, 5, 1] * 4), [0, 0, 1] * 4
    search = GridSearchCV(classifier, {"n_prototypes": [1, 2]}, cv=2).fit(clouds, labels)
    assert (search.best_params_, search.best_score_) == ({"n_prototypes": 2}, 1)


def test_a_fit_that_is_stopped_leaves_the_old_one():
    classifier = bf.BarycenterClassifier(3).fit(blobs(0, 5), ["low", "high"])
    assert next(classifier.staged_fit(blobs(0, 5, 7, 9), [1, 2, 3, 4])) == 0.25
    assert classifier.predict(blobs(5)) == ["high"]


@pytest.mark.parametrize(
    ("settings", "samples", "labels", "message"),
    [
        ({"support_size": 0}, IMAGES[:2], [0, 1], "support_size"),
        ({"n_prototypes": 1.5}, IMAGES[:2], [0, 1], "n_prototypes"),
        ({"normalize": "no"}, IMAGES[:2], [0, 1], "normalize"),
        ({}, IMAGES[:2], [0, 1, 2], "3 labels for 2 samples"),
        ({}, IMAGES[:2], [0.5, 1.5], "class label"),
        ({}, IMAGES[:2], None, "class label"),
        ({}, IMAGES[:2].reshape(2, -1), [0, 1], "reshape"),
        ({}, IMAGES[:2].reshape(2, -1).tolist(), [0, 1], "sample 0: it is flat"),
        ({}, IMAGES[0], [0], r"\[sample\]"),
        ({}, bf.Measure([[0, 1]]), [0], "list of images"),
        ({}, [IMAGES[0], np.zeros((28, 28))], [0, 1], "sample 1: the image is blank"),
        ({}, [[[0, np.nan]]], [0], "sample 0: .*NaN"),
        ({}, [[[0, 1], [2]]], [0], "sample 0: .* rows do not differ"),
        ({}, [IMAGES[0], [[1, 2, 3]]], [0, 1], "dimension"),
        ({}, [], [], "empty"),
    ],
)
def test_bad_input_is_named(settings, samples, labels, message):
    with pytest.raises(bf.InputError, match=message):
        bf.BarycenterClassifier(**settings).fit(samples, labels)


def test_samples_of_another_dimension_are_refused(styles):
    with pytest.raises(bf.InputError, match="3-D, but the prototypes are 2-D"):
        styles.predict(blobs(0, dimension=3))
