import numpy as np
import ot
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from baryflow import Measure
from baryflow.measure.gaussian import Gaussian, bures_distance, gaussian_barycenter


def random_gaussians(count, dimension, seed):
    generator = np.random.default_rng(seed)
    factors = generator.standard_normal((count, dimension, dimension + 2))
    return [Gaussian(generator.standard_normal(dimension), each @ each.T) for each in factors]


@settings(derandomize=True, deadline=None, max_examples=20)
@given(count=st.integers(1, 5), dimension=st.integers(1, 6), seed=st.integers(0, 999))
def test_barycenter_equals_pots(count, dimension, seed):
    gaussians = random_gaussians(count, dimension, seed)
    weights = np.random.default_rng(seed).uniform(0.1, 1, count)
    mean, covariance = ot.gaussian.bures_wasserstein_barycenter(
        np.array([each.mean for each in gaussians]),
        np.array([each.covariance for each in gaussians]),
        weights / weights.sum(),
        eps=1e-11,
    )

    result = gaussian_barycenter(gaussians, weights)

    assert_allclose(result.mean, mean, atol=1e-12)
    assert_allclose(result.covariance, covariance, atol=1e-8)


@pytest.mark.parametrize("scale", [1e-16, 1e16])
def test_barycenter_does_not_depend_on_the_unit(scale):
    gaussians = random_gaussians(4, 3, seed=1)
    scaled = [Gaussian(each.mean, scale * each.covariance) for each in gaussians]

    assert_allclose(
        gaussian_barycenter(scaled).covariance / scale, gaussian_barycenter(gaussians).covariance
    )


@pytest.mark.parametrize("dimension", [1, 2, 7])
def test_bures_distance_equals_pots(dimension):
    first, second = (each.covariance for each in random_gaussians(2, dimension, seed=2))
    origin = np.zeros(dimension)

    expected = ot.gaussian.bures_wasserstein_distance(origin, origin, first, second)

    assert bures_distance(first, second) == pytest.approx(float(expected))
    assert bures_distance(first, first) < 1e-12


def test_bures_distance_takes_singular_covariances():
    assert bures_distance(np.zeros((2, 2)), np.diag([9.0, 16.0])) == pytest.approx(5)
    assert bures_distance(np.diag([9.0, 0.0]), np.diag([0.0, 16.0])) == pytest.approx(5)


def test_fit_counts_masses_as_repeated_points():
    points = np.random.default_rng(0).standard_normal((4, 3))
    repeated = np.repeat(points, [1, 2, 3, 4], axis=0)

    fitted = Gaussian.fit(Measure(points, [1, 2, 3, 4]))

    assert_allclose(fitted.mean, repeated.mean(axis=0))
    assert_allclose(fitted.covariance, np.cov(repeated.T, bias=True))


def test_ellipse_holds_95_percent_of_the_draws():
    (gaussian,) = random_gaussians(1, 2, seed=3)
    precision = np.linalg.inv(gaussian.covariance)

    def squared_radii(points):
        return np.einsum("ni,ij,nj->n", points - gaussian.mean, precision, points - gaussian.mean)

    limit = stats.chi2(2).ppf(0.95)
    draws = gaussian.sample(40_000, np.random.default_rng(0))
    assert_allclose(squared_radii(gaussian.ellipse()), limit)
    assert np.mean(squared_radii(draws) < limit) == pytest.approx(0.95, abs=0.004)


@pytest.mark.parametrize("small", [1e-8, 1e-12, 1e-24])
def test_a_small_variance_survives_beside_a_large_one(small):
    narrow, wider = (Gaussian(np.zeros(2), np.diag([1, k * small])) for k in (1, 9))

    assert_allclose(gaussian_barycenter([narrow, narrow]).covariance, narrow.covariance)
    assert_allclose(gaussian_barycenter([narrow, wider]).covariance, np.diag([1, 4 * small]))


def test_a_small_variance_survives_in_any_direction():
    turn = stats.special_ortho_group.rvs(3, random_state=0)
    pair = [Gaussian(np.zeros(3), turn @ np.diag([1, 2, v]) @ turn.T) for v in (1e-10, 9e-10)]

    variances = np.linalg.eigvalsh(gaussian_barycenter(pair).covariance)

    assert_allclose(variances, [4e-10, 1, 2], rtol=1e-4)
