"""One iterate of the flow."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from baryflow.checks import Floats, frozen
from baryflow.measure import Measure, Space, whereabouts
from baryflow.transport.arcs import mean_targets

if TYPE_CHECKING:
    from scipy.sparse import csr_array

StopReason = Literal["converged", "max_iter"]

_KEPT_DIGITS = 10  # So that a point that is kept whole has exactly 1.


def mass_norm(vectors: Floats, masses: Floats) -> float:
    """The root mean square of one vector a particle."""
    return math.sqrt(masses.dot(np.vecdot(vectors, vectors)))


@dataclass(frozen=True, eq=False, repr=False)
class State:
    """The m particles at one iteration. Everything here belongs to these very points.

    Attributes
    ----------
    iteration : int
        0 for the start.
    points : ndarray of shape (m, d)
    masses : ndarray of shape (m,)
        Positive, and summing to one. With free masses they, and m, can differ between states.
    objective : float
        F = Σ πₙ W₂² to the N inputs; for a median, Σ πₙ W₂.
    shape_objective : float
        F less the spread of the inputs' means, which no particle can change. For a median it is
        the objective.
    velocity : ndarray of shape (m, d)
        The full step: Σ pullsₙ (targetsₙ − points). On a sphere, degrees of arc north and east.
    weights : ndarray of shape (N,)
        The inputs' weights π.
    pulls : ndarray of shape (N,)
        Each input's share in the velocity: π for a barycenter, Weiszfeld's for a median.
    squared_distances : ndarray of shape (N,)
        W₂² to each input or, with `trim`, to what is kept of it, scaled to a mass of one.
    stop_reason : {None, "converged", "max_iter"}
        None until the last state. After "max_iter", pass the state as `init` to go on.
    trim : float
        The share of each input that is left out.
    """

    iteration: int
    points: Floats
    masses: Floats
    objective: float
    shape_objective: float
    velocity: Floats
    weights: Floats
    pulls: Floats
    squared_distances: Floats
    _measures: tuple[Measure, ...] = field(kw_only=True)
    _read_plans: Callable[[], list["csr_array"]] = field(kw_only=True)
    stop_reason: StopReason | None = None
    trim: float = field(default=0.0, kw_only=True)

    @property
    def columns(self) -> tuple[str, ...] | None:
        """The coordinates' names, if the inputs had any."""
        return self._measures[0].columns

    @property
    def space(self) -> str:
        return self._measures[0].space

    @property
    def period(self) -> float | None:
        return self._measures[0].period

    @property
    def geometry(self) -> Space:
        return self._measures[0].geometry

    @property
    def velocity_norm(self) -> float:
        """√(Σ vᵢ‖Vᵢ‖²): zero at a fixed point."""
        return mass_norm(self.velocity, self.masses)

    @cached_property
    def plans(self) -> tuple["csr_array", ...]:
        """The optimal plan to each input, sparse, of shape (m, points of that input)."""
        return tuple(self._read_plans())

    @cached_property
    def targets(self) -> Floats:
        """Where each input sends each particle on average, of shape (N, m, d)."""
        pairs = zip(self.plans, self._measures, strict=True)
        return frozen(np.stack([mean_targets(plan, self.points, mu) for plan, mu in pairs]))

    @cached_property
    def kept(self) -> tuple[Floats, ...]:
        """For each input, the share of each point's mass that is used. 0 marks an outlier."""
        shares = tuple(np.ones(len(mu)) for mu in self._measures)
        for n, mu in enumerate(self._measures if self.trim else ()):
            used = self.plans[n].sum(axis=0) * (1 - self.trim)
            np.divide(used, mu.masses, out=shares[n], where=mu.masses > 0)
        return tuple(frozen(each.round(_KEPT_DIGITS).clip(0, 1)) for each in shares)

    def __repr__(self) -> str:
        size, where = len(self.points), whereabouts(self._measures[0])
        return (
            f"<State {self.iteration}: {size} particles {where}, "
            f"objective={self.objective:.6g}, stop_reason={self.stop_reason!r}>"
        )
