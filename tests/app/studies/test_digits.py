import numpy as np
import pytest
from sklearn.metrics import classification_report, confusion_matrix
from sklearn.neighbors import KNeighborsClassifier

from baryflow_app.pages.classify.study_results import Confusion, findings
from baryflow_app.studies import digits
from baryflow_app.studies.runner import run_tasks
from baryflow_app.sweep.model import Sweep
from baryflow_datasets import mnist

TRUTH = mnist().labels[digits.split(100)[1]]


@pytest.fixture(scope="module")
def rows():
    """The three baselines, and the paper's method at m = 20."""
    tasks = digits.plan().tasks
    return {row["method"]: row for row in run_tasks([*tasks[:3], tasks[4]], n_jobs=1)}


def test_the_split_is_balanced_disjoint_and_shared_by_all_methods():
    (few, test), (many, same_test) = digits.split(100, seed=3), digits.split(250, seed=3)
    assert np.bincount(mnist().labels[few]).tolist() == [100] * 10
    assert np.bincount(mnist().labels[test]).tolist() == [250] * 10
    assert set(few) < set(many)
    assert sorted([*many, *test]) == list(range(5000))
    assert test.tolist() == same_test.tolist() != digits.split(100)[1].tolist()


def test_the_full_study_has_the_papers_support_sizes():
    sizes = [task.keywords.get("support_size") for task in digits.plan(full=True).tasks[3:-2]]
    assert sizes == list(range(10, 201, 10))


def test_the_papers_method_scores_as_published(rows):
    # One split's accuracy is off by a point or two, so the mean of several is compared.
    others = run_tasks([digits.plan(seed=seed).tasks[4] for seed in (1, 2, 3, 4)], n_jobs=1)
    accuracies = [row["accuracy"] for row in (rows[digits.PAPER], *others)]
    assert np.mean(accuracies) == pytest.approx(0.72, abs=0.03)


def test_the_papers_method_loses_to_the_pixel_mean(rows):
    headlines = [headline for headline, _ in findings(list(rows.values()))]
    assert headlines == ["The paper’s method loses to the pixel mean.", "It loses to pixel 1-NN."]
    better = rows[digits.PAPER] | {"accuracy": 0.99}
    assert "beats the pixel mean" in findings([*rows.values(), better])[0][0]


def test_the_neighbour_baseline_and_the_scores_are_scikit_learns(rows):
    (training, test), pixels = digits.split(100), mnist().data.reshape(-1, 784).astype(float)
    neighbours = KNeighborsClassifier(1).fit(pixels[training], mnist().labels[training])
    report = classification_report(TRUTH, neighbours.predict(pixels[test]), output_dict=True)
    expected = [report["macro avg"][key] for key in ("precision", "recall", "f1-score")]
    scores = [rows[digits.PIXEL_NEIGHBOUR][metric] for metric in digits.METRICS]
    assert scores == pytest.approx([report["accuracy"], *expected])


def test_a_confusion_cell_opens_the_images_it_counts(session, rows):
    sweep = Sweep(session, digits.plan)
    confusion = Confusion(sweep)
    sweep.rows = list(rows.values())
    assert confusion.row is None
    confusion.param.update(support_size=20, written=5, read=3)
    expected = confusion_matrix(TRUTH, rows[digits.PAPER]["_predictions"])
    np.testing.assert_array_equal(confusion.matrix, expected)
    fives = {image.tobytes() for image in mnist().data[mnist().labels == 5]}
    assert len({image.tobytes() for image in confusion.images} & fives) == expected[5, 3] > 0
    confusion.method = "mean"
    assert confusion.row is rows[digits.PIXEL_MEAN]
