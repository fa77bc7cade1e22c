import numpy as np
import pandas as pd
import pytest
from scipy import stats

import baryflow as bf
from tests.solver.truth import pot_cost, two_clouds, weighted_clouds


@pytest.mark.parametrize("dimension", [1, 2, 3, 8])
@pytest.mark.parametrize("seed", range(3))
def test_the_earth_movers_distance_is_scipys(seed, dimension):
    mu, nu = weighted_clouds(seed, 2, dimension)
    expected = stats.wasserstein_distance_nd(mu.points, nu.points, mu.masses, nu.masses)
    assert bf.wasserstein(mu, nu, p=1) == pytest.approx(expected, rel=1e-9)
    assert bf.wasserstein(mu, nu, p=1) < bf.wasserstein(mu, nu, p=2)


def test_on_a_line_it_has_no_limit_on_pairs():
    first, second = np.random.default_rng(0).normal(size=(2, 50_000))
    expected = stats.wasserstein_distance(first, 2 * second)
    assert bf.wasserstein(first, 2 * second, p=1) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("scale", "offset"), [(1e-20, 0), (1e100, 0), (1, 1e8)])
def test_it_follows_the_units(scale, offset):
    clouds = two_clouds()
    moved = bf.wasserstein(*(cloud * scale + offset for cloud in clouds), p=1)
    assert moved / scale == pytest.approx(bf.wasserstein(*clouds, p=1), rel=1e-7)


@pytest.mark.filterwarnings("ignore::baryflow.PrecisionWarning")
def test_a_shared_outlier_does_not_hide_the_rest():
    clouds = two_clouds()
    widened = bf.wasserstein(*(np.vstack([cloud, [1e6, 0]]) for cloud in clouds), p=1)
    assert widened == pytest.approx(bf.wasserstein(*clouds, p=1) * 50 / 51, rel=1e-7)


def test_points_without_mass_and_equal_points_cost_nothing():
    assert bf.wasserstein(bf.Measure([[1, 1], [1e30, 0]], [1, 0]), [[4, 5]], p=1) == 5
    assert bf.wasserstein([[1, 1]], [[1, 1], [1, 1]], p=1) == 0


@pytest.mark.parametrize("p", [0, 1.5, 3, True, "1", None, np.nan])
def test_other_powers_are_refused(p):
    with pytest.raises(bf.InputError, match="p must be 1 or 2"):
        bf.wasserstein([0], [1], p=p)


@pytest.mark.parametrize("dimension", [1, 2, 5])
@pytest.mark.parametrize("t", [0, 0.25, 0.9, 1])
def test_interpolation_moves_at_constant_speed(t, dimension):
    mu, nu = weighted_clouds(1, 2, dimension)
    between, whole = bf.interpolate(mu, nu, t), pot_cost(mu.points, mu.masses, nu)
    parts = [pot_cost(between.points, between.masses, end) for end in (mu, nu)]
    np.testing.assert_allclose(parts, whole * np.square([t, 1 - t]), rtol=1e-9, atol=1e-12)
    assert len(between) < len(mu) + len(nu)


def test_interpolation_splits_mass_and_skips_empty_points():
    between = bf.interpolate(bf.Measure([9, 0], [0, 1]), bf.Measure([-4, 7, 8], [1, 0, 3]), 0.5)
    assert dict(zip(between.points[:, 0], between.masses, strict=True)) == {-2: 0.25, 4: 0.75}


def test_the_points_of_an_interpolation_keep_their_order():
    early, middle, late = (bf.interpolate(*weighted_clouds(0, 2), t) for t in (0.1, 0.5, 0.9))
    np.testing.assert_allclose((early.points + late.points) / 2, middle.points, atol=1e-12)
    np.testing.assert_array_equal(early.masses, late.masses)


def test_data_frames_are_matched_by_name():
    frame = pd.DataFrame(two_clouds()[1], columns=["slope", "level"])
    swapped = frame[["level", "slope"]]
    assert bf.wasserstein(frame, swapped, p=1) == 0
    assert bf.pairwise_distances([frame, swapped]).max() == 0
    assert bf.pairwise_distances([frame], [swapped]).max() == 0
    assert bf.lower_bound([frame, swapped, frame], tight=True) == 0
    assert bf.wasserstein(bf.interpolate(frame, swapped, 0.5), swapped) == 0


@pytest.mark.parametrize("t", [-0.1, 1.1, np.nan, "0.5", [0.5], True])
def test_t_lies_between_the_ends(t):
    with pytest.raises(bf.InputError, match="t must be a number from 0 to 1"):
        bf.interpolate([0], [1], t)


@pytest.mark.parametrize(
    ("call", "size"),
    [
        (lambda *ends: bf.wasserstein(*ends, p=1), 400_000),
        (bf.plan, 400_000),
        (lambda *ends: bf.interpolate(*ends, 0.5), 400_000),
    ],
)
def test_bad_and_oversized_measures_are_refused(call, size):
    with pytest.raises(bf.InputError, match="too large"):
        call(np.zeros((size, 2)), np.zeros((size, 2)))
    with pytest.raises(bf.InputError, match=r"measure 1: .*NaN in row 0"):
        call([[0, 0]], [[0, np.nan]])
    with pytest.raises(bf.InputError, match="differ in dimension"):
        call([[0, 0]], [[0, 0, 0]])
