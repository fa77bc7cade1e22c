import numpy as np
import pytest
from scipy import ndimage, stats

import baryflow as bf
import baryflow_datasets
from baryflow.measure.density import kde, scott_bandwidth
from baryflow_app.flow.display import Display

RANDOM = np.random.default_rng(0)


def test_the_plane_matches_a_sum_of_normal_densities():
    measure = bf.Measure(RANDOM.normal(size=(30, 2)) * (1, 3), RANDOM.random(30))
    density = kde(measure, (0.4, 0.7), resolution=40)
    grid = np.stack(np.meshgrid(*density.axes), axis=-1)
    expected = sum(
        mass * stats.multivariate_normal(point, [0.4**2, 0.7**2]).pdf(grid)
        for point, mass in zip(measure.points, measure.masses, strict=True)
    )
    np.testing.assert_allclose(density.values, expected, atol=1e-12)


def test_the_line_matches_scipy_for_more_points_than_fit_one_block():
    points = RANDOM.normal(size=9000)
    reference = stats.gaussian_kde(points)
    assert scott_bandwidth(points) == pytest.approx(reference.covariance.item() ** 0.5, rel=1e-3)
    density = kde(points, reference.covariance.item() ** 0.5)
    np.testing.assert_allclose(density.values, reference(density.axes[0]), atol=1e-12)


def test_levels_of_one_bump_are_those_of_a_gaussian():
    levels = kde([[5.0, 5.0]], 1, resolution=200).levels([0.5, 0.9])
    np.testing.assert_allclose(2 * np.pi * levels, [0.5, 0.1], atol=0.01)


def test_a_kernel_finer_than_the_grid_keeps_its_mass():
    density = kde([0.0, 0.337, 1.0], 1e-9)
    assert np.trapezoid(density.values, density.axes[0]) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("size", [80, 200])
def test_the_default_smoothing_keeps_the_holes_of_an_eight_open(size):
    mnist = baryflow_datasets.mnist()
    eights = [bf.Measure.from_image(image) for image in mnist.data[mnist.labels == 8][:100]]
    result = bf.barycenter(eights, size, tol=1e-4)

    def holes(smoothing):
        density = kde(result, smoothing * scott_bandwidth(result))
        return ndimage.label(density.values < density.levels(0.75))[1] - 1

    assert holes(Display().bandwidth) == 2
    assert holes(1.5) == 0


@pytest.mark.parametrize(
    ("points", "bandwidth", "words"),
    [(np.eye(3), 1, "1 or 2 dimensions"), ([0, 1], 0, "bandwidth"), ([0, 1], np.nan, "bandwidth")],
)
def test_bad_input_is_named(points, bandwidth, words):
    with pytest.raises(bf.InputError, match=words):
        kde(points, bandwidth)
