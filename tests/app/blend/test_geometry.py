import numpy as np
import pytest

from baryflow_app.blend.geometry import CORNERS, place_of, weights_at


@pytest.mark.parametrize("count", CORNERS)
def test_a_place_has_the_weights_of_the_nearest_point_of_the_figure(count):
    rng = np.random.default_rng(0)
    figure = rng.dirichlet(np.full(count, 0.2), 5000) @ CORNERS[count]
    for place in rng.normal(scale=0.6, size=(50, 2)):
        weights = weights_at(place, count)
        assert min(weights) >= 0
        assert sum(weights) == pytest.approx(1)
        nearest = np.linalg.norm(figure - place, axis=1).min()
        assert np.linalg.norm(place_of(weights) - place) <= nearest + 2e-3


@pytest.mark.parametrize("count", CORNERS)
def test_a_corner_is_its_input_alone(count):
    assert [list(weights_at(corner, count)) for corner in CORNERS[count]] == np.eye(count).tolist()
