import numpy as np
from numpy.testing import assert_allclose

import baryflow as bf
from baryflow_app.flow.pixels import as_picture

RANDOM = np.random.default_rng(0)


def test_a_grey_picture_comes_back_upright_wherever_it_lies():
    image = RANDOM.random((6, 9))
    image[2, 3:5] = 0
    measure = bf.Measure.from_image(image, mass="intensity")
    drawn, bounds = as_picture((measure.points / 3 + (10, 20)).round(3), measure.masses)
    assert_allclose(drawn, image / image.sum())
    assert_allclose(bounds, np.array([59, 77, 119, 131]) / 6, atol=1e-3)


def test_plain_shapes_and_weighted_sites_stay_dots():
    grid, masses = np.argwhere(np.ones((8, 8))).astype(float), RANDOM.random(64)
    assert as_picture(grid, np.ones(64)) is None
    assert as_picture(RANDOM.normal(size=(64, 2)), masses) is None
    assert as_picture(RANDOM.integers(30, size=(64, 2)).astype(float), masses) is None
    assert as_picture(grid * (1, 0), masses) is None
