import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import baryflow as bf

pytestmark = pytest.mark.filterwarnings("error::baryflow.errors.InputWarning")


def test_a_cell_lies_at_its_indices():
    values = np.zeros((2, 3, 4))
    values[1, 2, 0], values[0, 0, 3] = 3, 1
    measure = bf.Measure.from_grid(values, (10, -1, 0.5), origin=100)
    assert_array_equal(measure.points, [[100, 100, 101.5], [110, 98, 100]])
    assert_array_equal(measure.masses, [0.25, 0.75])


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(st.integers(1, 6), min_size=1, max_size=3), st.integers(0, 99))
def test_a_grid_comes_back_and_any_points_keep_their_mass_and_mean(shape, seed):
    rng = np.random.default_rng(seed)
    where = rng.choice([-0.3, 0.1, 7], len(shape)), rng.normal(size=len(shape)) * 100
    values = rng.random(shape)
    back = bf.to_grid(bf.Measure.from_grid(values, *where), shape, *where)
    assert_allclose(back, values / values.sum())

    points = where[1] + where[0] * rng.random((9, len(shape))) * np.subtract(shape, 1)
    measure = bf.Measure(points, rng.random(9))
    grid = bf.to_grid(measure, shape, *where)
    assert grid.sum() == pytest.approx(1)
    assert_allclose(bf.Measure.from_grid(grid, *where).mean, measure.mean)


def test_mass_outside_is_kept_and_reported():
    with pytest.warns(bf.InputWarning, match="25% of the mass lies outside"):
        assert_array_equal(bf.to_grid([0, 0.5, 1, 9], 3), [0.375, 0.375, 0.25])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bf.Measure.from_grid([[1, -2]]), r"values\[0, 1\] is -2"),
        (lambda: bf.Measure.from_grid([0, 0]), "no mass"),
        (lambda: bf.Measure.from_grid(np.ones((2,) * 4)), "one to three"),
        (lambda: bf.Measure.from_grid([1], 0), "spacing"),
        (lambda: bf.Measure.from_grid([1], origin=(1, 2)), "origin"),
        (lambda: bf.to_grid([1], (2, 2)), "1-D"),
        (lambda: bf.to_grid([[1, 1]], (10**6, 10**6)), "limit"),
    ],
)
def test_a_bad_grid_is_refused(call, message):
    with pytest.raises(bf.InputError, match=message):
        call()
