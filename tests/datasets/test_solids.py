import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import KDTree

from baryflow import InputError
from baryflow_datasets.solids import SOLIDS, solid


@pytest.mark.parametrize("name", SOLIDS)
def test_a_solid_is_evenly_filled_and_about_one_unit_large(name):
    points = solid(name, 400)
    assert points.shape == (400, 3)
    assert 0.7 < np.linalg.norm(points, axis=1).max() < 1.1
    gaps = KDTree(points).query(points, k=2)[0][:, 1]
    # Among random points, the least gap would be about a tenth of the usual one.
    assert gaps.min() > 0.5 * np.median(gaps)


def test_the_outermost_points_lie_on_the_surface():
    x, y, z = solid("torus", 500).T
    from_the_spine = np.hypot(np.hypot(x, z) - 0.74, y)
    assert_allclose(np.quantile(from_the_spine, [0.7, 1]), 0.25, atol=1e-4)
    assert from_the_spine.min() < 0.1
    cube = solid("cube", 500)
    assert_allclose([-cube.min(axis=0), cube.max(axis=0)], 0.56, atol=1e-6)


def test_the_seed_decides_the_points():
    assert_array_equal(solid("ball", 30), solid("ball", 30))
    assert not np.allclose(solid("ball", 30), solid("ball", 30, random_state=1))
    assert solid("knot", 1).shape == (1, 3)


def test_refusals_name_the_cause():
    with pytest.raises(InputError, match="no solid 'teapot': choose from torus"):
        solid("teapot")
    with pytest.raises(InputError, match="at least one point"):
        solid("cube", 0)
