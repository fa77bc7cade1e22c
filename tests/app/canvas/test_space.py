import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from baryflow_app.canvas.space import WINDOW, Balls, Camera, box


@pytest.mark.parametrize("seed", range(5))
def test_a_camera_is_a_pinhole_that_keeps_its_points_in_the_window(seed):
    random = np.random.default_rng(seed)
    points = 1e6 + random.normal(size=(200, 3)) * random.uniform(0.1, 9, 3)
    yaw, pitch = random.uniform(-90, 90, 2)
    camera = Camera.around(points, yaw=2 * yaw, pitch=pitch)
    turn = Rotation.from_euler("zx", [-2 * yaw, pitch], degrees=True)
    right, ahead, up = turn.apply((points - camera.centre) / camera.radius).T
    seen = camera.project(points)
    assert_allclose(seen.T, np.array([right, up]) / (1 + ahead / camera.distance), atol=1e-9)
    assert np.abs(seen).max() < WINDOW[1]


def test_a_box_has_its_twelve_edges():
    edges = np.array(box([0, 0, 0], [1, 2, 3]).paths)
    assert sorted(np.linalg.norm(edges[:, 1] - edges[:, 0], axis=1)) == [1] * 4 + [2] * 4 + [3] * 4
    assert len(np.unique(edges, axis=0)) == 12


def test_balls_refuse_other_shapes():
    with pytest.raises(ValueError, match=r"\(n, 3\), not \(3, 2\)"):
        Balls(np.zeros((3, 2)))
    with pytest.raises(ValueError, match="Colours must have the shape"):
        Balls(np.zeros((3, 3)), np.zeros((2, 3)))
