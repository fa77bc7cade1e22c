"""Bayesian linear regression with known noise, where every posterior is a known Gaussian.

y = x·β + ε,   x ~ N(0, I₂),   ε ~ N(0, 1),   true β = (1, 1),   prior β ~ N(0, 16 I₂)
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from baryflow.checks import Floats
from baryflow.measure import Gaussian

OBSERVATIONS = 10_000
PRIOR_VARIANCE = 16.0
TRUE_COEFFICIENTS = (1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Regression:
    """(n, 2) covariates and (n,) responses, whose likelihood is raised to `power`."""

    covariates: Floats
    responses: Floats
    power: float = 1.0

    @classmethod
    def simulate(cls, seed: int) -> Self:
        generator = np.random.default_rng(seed)
        covariates = generator.standard_normal((OBSERVATIONS, len(TRUE_COEFFICIENTS)))
        noise = generator.standard_normal(OBSERVATIONS)
        return cls(covariates, covariates @ TRUE_COEFFICIENTS + noise)

    def split(self, count: int, seed: int) -> list["Regression"]:
        """Deal the data into subsets, each raised to the power that gives it the whole's weight."""
        order = np.random.default_rng(seed).permutation(len(self.responses))
        return [
            Regression(self.covariates[rows], self.responses[rows], len(order) / len(rows))
            for rows in np.array_split(order, count)
        ]

    def natural_parameters(self) -> tuple[Floats, Floats]:
        """Return P and b of the log posterior, b·β − ½ βᵀPβ plus a constant."""
        weighted = self.power * self.covariates.T
        prior = np.eye(len(weighted)) / PRIOR_VARIANCE
        return prior + weighted @ self.covariates, weighted @ self.responses

    def posterior(self) -> Gaussian:
        precision, shift = self.natural_parameters()
        covariance = np.linalg.inv(precision).astype(np.float64)
        return Gaussian(covariance @ shift, covariance)
