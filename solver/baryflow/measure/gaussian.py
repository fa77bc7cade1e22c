"""Gaussians, for which distances and barycenters have closed forms.

POT has these too, but takes seconds to import, stops at an absolute tolerance and returns NaN for
the singular covariance of one or two particles. The tests compare with it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from baryflow.checks import Floats, check_shares
from baryflow.measure.measure import Measure

_TOLERANCE = 1e-12
_MAX_ITERATIONS = 1000


@dataclass(frozen=True, eq=False)
class Gaussian:
    """A normal distribution with a (d,) mean and a (d, d) covariance, which may be singular."""

    mean: Floats
    covariance: Floats

    @classmethod
    def fit(cls, measure: Measure) -> Self:
        """Return the Gaussian with the measure's own mean and covariance."""
        centred = measure.points - measure.mean
        return cls(measure.mean, (centred.T * measure.masses) @ centred)

    def sample(self, count: int, generator: np.random.Generator) -> Floats:
        """Return (count, d) independent draws."""
        noise = generator.standard_normal((count, len(self.mean)))
        return self.mean + noise @ matrix_power(self.covariance, 0.5)

    def ellipse(self, probability: float = 0.95, vertices: int = 97) -> Floats:
        """Return the closed (vertices, 2) outline that holds this much of a planar Gaussian."""
        radius = np.sqrt(-2 * np.log1p(-probability))
        angles = np.linspace(0, 2 * np.pi, vertices)
        circle = radius * np.column_stack([np.cos(angles), np.sin(angles)])
        return self.mean + circle @ matrix_power(self.covariance, 0.5)


def bures_distance(first: Floats, second: Floats) -> float:
    """Return W₂ between two centred Gaussians with these covariances."""
    # As the residual of a Procrustes fit: the usual difference of traces cancels to noise near 0.
    first_root, second_root = matrix_power(first, 0.5), matrix_power(second, 0.5)
    left, _, right = np.linalg.svd(second_root @ first_root)
    return float(np.linalg.norm(first_root - second_root @ left @ right))


def gaussian_barycenter(
    gaussians: Sequence[Gaussian], weights: ArrayLike | None = None
) -> Gaussian:
    """Return the Bures–Wasserstein barycenter.

    Its covariance comes from the fixed-point iteration of Álvarez-Esteban, del Barrio,
    Cuesta-Albertos and Matrán (2016), run on factors L of the covariances L Lᵀ: each input's factor
    is turned to face the current one, and they are averaged. Products of the covariances
    themselves would square their condition numbers, and lose a small variance beside a large one.
    """
    shares = check_shares(weights, len(gaussians), "weights", of="Gaussians")

    def average(values: Floats | Sequence[Floats]) -> Floats:
        return np.average(values, axis=0, weights=shares)

    factors = np.array([_factor(gaussian.covariance) for gaussian in gaussians])
    covariance = average([gaussian.covariance for gaussian in gaussians])
    factor, spread = _factor(covariance), np.sqrt(np.diag(covariance))
    for _ in range(_MAX_ITERATIONS):
        left, _, right = np.linalg.svd(factors.mT @ factor)
        factor = average(factors @ left @ right)
        previous, covariance = covariance, factor @ factor.T
        if (np.abs(covariance - previous) <= _TOLERANCE * np.outer(spread, spread)).all():
            break
    return Gaussian(average([gaussian.mean for gaussian in gaussians]), covariance)


def _factor(covariance: Floats) -> Floats:
    """Return an L with L Lᵀ = covariance, through the correlations so that units do not matter."""
    spread = np.sqrt(np.diag(covariance))
    scale = np.where(spread > 0, spread, 1)
    return spread[:, None] * matrix_power(covariance / np.outer(scale, scale), 0.5)


def matrix_power(matrix: Floats, exponent: float) -> Floats:
    """Return a power of a positive semidefinite matrix. Its null space stays null."""
    values, vectors = np.linalg.eigh(matrix)
    kept = values > len(values) * np.finfo(float).eps * values.max(initial=0)
    return (vectors[:, kept] * values[kept] ** exponent) @ vectors[:, kept].T
