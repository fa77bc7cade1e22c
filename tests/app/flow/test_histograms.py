import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

import baryflow as bf
from baryflow_app.flow.histograms import bins_of, finest_bins

RANDOM = np.random.default_rng(0)


def height(path, x):
    return np.interp(x, *path.T)


def area(path):
    return np.diff(path[:, 0]) @ (path[1:, 1] + path[:-1, 1]) / 2


def curve(measure):
    return bins_of([measure], 0).curve(measure)


@pytest.mark.parametrize("count", [5, 400])
@pytest.mark.parametrize("way", [1, -1])
def test_a_curve_passes_through_every_bin(count, way):
    bins, masses = 3 + way * 0.5 * np.arange(count), RANDOM.dirichlet(np.ones(count))
    assert_allclose(height(curve(bf.Measure(bins, masses)), bins), masses / 0.5)


def test_bins_that_were_left_out_are_empty():
    path = curve(bf.Measure([0, 1, 4, 5, 6, 1e18], [1, 2, 3, 3, 1, 0]))
    assert_allclose(height(path, [0, 1.4, 2, 3, 3.6, 5]), [0.1, 0.2, 0, 0, 0.3, 0.3])


def test_uneven_bins_keep_their_mass_as_area():
    bins = np.geomspace(1, 100, 20)
    widths = np.gradient(bins)
    path = curve(bf.Measure(bins, widths))
    assert_allclose(height(path, bins), 1 / widths.sum())


def test_a_long_spectrum_is_thinned_but_keeps_its_lines():
    masses = RANDOM.uniform(1, 2, 100_000)
    masses[[777, 99_999]] = 50, 30
    path = curve(bf.Measure(np.arange(100_000), masses))
    assert len(path) < 3100
    assert_allclose(height(path, [777, 99_999]) * masses.sum(), [50, 30])


def test_samples_are_not_taken_for_histograms():
    points, masses = RANDOM.normal(size=50), RANDOM.random(50)
    for sample in (np.arange(50), None), (points, masses), (points.round(), masses):
        assert finest_bins([bf.Measure(*sample)]) is None
    # Shared points are bins however they lie, also under a flat histogram or a dragged one.
    shared = [bf.Measure(points), bf.Measure(points + 0.3, masses)]
    assert bins_of(shared, 0)
    assert bins_of(shared, 1)


def test_the_barycenter_of_two_shifts_is_the_histogram_halfway():
    shape = np.array([1, 4, 0, 2, 3]) / 10
    measures = [bf.Measure(np.arange(5) + start, shape) for start in (0, 20)]
    result = bf.barycenter(measures, 200)
    path = finest_bins(measures).gathered(bf.Measure(result.points))
    assert_allclose(height(path, np.arange(8, 17)), [0, 0, *shape, 0, 0], atol=1e-9)


def test_fewer_particles_than_bins_give_no_comb():
    bins = np.linspace(-10, 10, 1001)
    measures = [bf.Measure(bins, norm.pdf(bins, *bell)) for bell in ((-4, 0.5), (4, 1.5))]
    path = finest_bins(measures).gathered(bf.Measure(bf.barycenter(measures, 100).points))
    # Counting would put 0.5 or nothing in each bin.
    assert_allclose(height(path, bins), norm.pdf(bins), atol=0.03)
    assert_allclose(0.02 * np.cumsum(height(path, bins)), norm.cdf(bins + 0.01), atol=0.005)
    assert area(path) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("places", [[2.0], [2.0, 2.0], [-1e6, 0.3, 1e6]])
def test_particles_anywhere_keep_their_mass(places):
    bins = finest_bins([bf.Measure([0, 1, 2], [1, 2, 1])])
    assert area(bins.gathered(bf.Measure(places))) == pytest.approx(1)
