import numpy as np
import ot
import pytest
from PIL import Image, ImageDraw
from scipy.ndimage import center_of_mass

import baryflow as bf
from baryflow_app.pages.classify.handwriting import handwriting_image
from baryflow_app.pages.classify.model import Recognizer, example_images
from baryflow_app.studies.digits import MOST_PER_CLASS, split
from baryflow_datasets import mnist
from tests.strokes import STROKES


@pytest.fixture
def recognizer(session):
    recognizer = Recognizer(session)
    recognizer.train()
    session.run_until(lambda: recognizer.reading)
    return recognizer


def read(session, recognizer):
    session.run_until(lambda: recognizer.reading and recognizer.reading.image is recognizer.image)
    return recognizer.reading


def test_sub_prototypes_reach_their_accuracy_and_beat_the_nearest_image(recognizer):
    digits, (training, test) = mnist(), split(MOST_PER_CLASS)
    accuracy = recognizer.trained.classifier.score(digits.data[test], digits.labels[test])
    pixels = digits.data.reshape(-1, 784).astype(float)
    gaps = np.square(pixels[training]).sum(axis=1) - 2 * pixels[test] @ pixels[training].T
    neighbours = np.mean(digits.labels[training][gaps.argmin(axis=1)] == digits.labels[test])
    assert accuracy >= 0.94 > neighbours


@pytest.mark.parametrize("digit", range(10))
def test_a_small_drawing_in_a_corner_is_recognised(session, recognizer, digit):
    for stroke in STROKES[digit]:
        recognizer.add_stroke(3 * stroke + (22, 1))
    assert read(session, recognizer).ranking[0] == digit


def test_the_classifier_itself_reads_hairline_images(recognizer):
    images = [Image.new("L", (120, 120)) for _ in STROKES]
    for image, strokes in zip(images, STROKES.values(), strict=True):
        for stroke in strokes:
            ImageDraw.Draw(image).line((stroke * (40, -40) + (70, 50)).ravel().tolist(), fill=255)
    predictions = recognizer.trained.classifier.predict(np.array(images))
    assert predictions.tolist() == list(STROKES)


def test_a_sketch_looks_like_mnist_wherever_it_was_drawn():
    image = handwriting_image(STROKES[7])
    moved = handwriting_image([40 * stroke - 300 for stroke in STROKES[7]])
    assert np.abs(image.astype(int) - moved).mean() < 1
    np.testing.assert_allclose(center_of_mass(image), center_of_mass(mnist().data.sum(0)), atol=0.2)
    assert np.ptp(bf.Measure.from_image(image).points[:, 1]) == pytest.approx(19, abs=1)


def test_each_morph_is_the_optimal_plan_and_the_winner_is_the_prediction(session, recognizer):
    reading = read(session, recognizer)
    assert [reading.ranking[0]] == recognizer.trained.classifier.predict([reading.image])
    for match in reading.matches:
        # Transport confined to the segments drawn is as cheap as any.
        cloud, prototype = reading.cloud.points, match.prototype.points
        costs = ot.dist(cloud, prototype)
        drawn = ot.dist(match.starts, cloud).argmin(1), ot.dist(match.ends, prototype).argmin(1)
        confined = costs + 100
        confined[drawn] = costs[drawn]
        assert len(match.starts) < len(cloud) + len(prototype)
        assert ot.emd2([], [], confined) == pytest.approx(ot.emd2([], [], costs))
        assert ot.emd2([], [], costs) == pytest.approx(match.distance**2)


def test_a_dot_or_an_empty_pad_is_not_read(session, recognizer):
    recognizer.add_stroke(np.array([[3.0, 4.0]]))
    assert (recognizer.example, recognizer.image, recognizer.reading) == (-1, None, None)
    recognizer.add_stroke(np.array([[3.0, 4.0], [3.0, 20.0]]))
    assert read(session, recognizer).ranking[0] == 1
    recognizer.undo()
    assert recognizer.reading is None


def test_the_examples_were_not_trained_on(recognizer):
    seen = {image.tobytes() for image in mnist().data[recognizer.trained.training]}
    assert not seen & {image.tobytes() for image in example_images()}
    assert len(example_images()) == 10
