import numpy as np
import pytest

import baryflow as bf
from baryflow.measure.normalize import normalize_shape
from baryflow_datasets import mnist


def test_position_slant_and_size_are_removed():
    three = bf.Measure.from_image(mnist().data[1500])
    moved = bf.Measure(0.01 * three.points @ [[1, 0], [0.3, 1]] + (500, -70))
    points = normalize_shape(three).points
    np.testing.assert_allclose(normalize_shape(moved).points, points, atol=1e-9)
    covariance = points.T @ points / len(points)
    np.testing.assert_allclose([*points.mean(axis=0), covariance[0, 1]], 0, atol=1e-12)
    assert covariance.trace() == pytest.approx(1)


def test_the_aspect_ratio_goes_to_its_square_root():
    corners = bf.Measure([[0, 0], [1, 0], [0, 9], [1, 9]])
    width, height = np.ptp(normalize_shape(corners).points, axis=0)
    assert height / width == pytest.approx(3)


def test_masses_count_as_repeated_points():
    points = np.random.default_rng(0).normal(size=(5, 2))
    weighted = normalize_shape(bf.Measure(points, [1, 1, 1, 1, 2]))
    repeated = normalize_shape(bf.Measure(points[[0, 1, 2, 3, 4, 4]]))
    np.testing.assert_allclose(weighted.points, repeated.points[:5])


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([[0.1, 0.7]] * 3, [[0, 0]] * 3),
        ([[0, 0.1], [4, 0.1]], [[-1, 0], [1, 0]]),
        ([[0.3, 0], [0.3, 4]], [[0, -1], [0, 1]]),
        ([[0, 0], [1, 3]], [[0, -1], [0, 1]]),
        ([3, 7], [[-1], [1]]),
        ([[1, 1, 0], [1, 1, 8]], [[0, 0, -1], [0, 0, 1]]),
    ],
)
def test_dots_lines_and_other_dimensions(points, expected):
    np.testing.assert_allclose(normalize_shape(bf.Measure(points)).points, expected, atol=1e-7)
