"""Trimming in a flat space, by the warm engine in one more dimension.

Lift each point x to the height h = ‖x‖² / 2R, leave the particles at height 0, and put the bin at
height R above the origin. Then a particle pays ‖z − x‖² + h² for x, and the bin R² + h². Whoever
takes x pays h², so that changes no plan, and the bin's cost is the same for every point.
"""

import numpy as np

from baryflow.checks import Floats
from baryflow.measure import Measure
from baryflow.transport.arcs import ArcEngine, Arcs
from baryflow.transport.limits import MOST_PAIRS
from baryflow.transport.warm import WarmEngine


class TrimmedEngine(ArcEngine):
    most_pairs = MOST_PAIRS

    def __init__(
        self, measures: tuple[Measure, ...], masses: Floats, threads: int, trim: float
    ) -> None:
        super().__init__(measures, masses, threads, trim)
        self._lifted = WarmEngine(self._lift(), self.supplies, threads)

    def retarget(self, measures: tuple[Measure, ...]) -> None:
        super().retarget(measures)
        self._lifted.retarget(self._lift())

    def _lift(self) -> tuple[Measure, ...]:
        self._origin = np.median(self._inputs.points, axis=0)
        self._top = float(np.linalg.norm(self._inputs.points - self._origin, axis=1).max()) or 1.0
        lifted = []
        for measure in self.measures:
            # In units of R. A point without mass may lie anywhere, so it is put at the origin.
            x = np.where(measure.masses[:, None] > 0, measure.points - self._origin, 0) / self._top
            lifted.append(Measure(np.column_stack([x, np.vecdot(x, x) / 2]), measure.masses))
        return tuple(lifted)

    def _optimal_arcs(self, points: Floats) -> list[Arcs]:
        particles = np.zeros(np.add(points.shape, 1))
        particles[:-1, :-1], particles[-1, -1] = (points - self._origin) / self._top, 1
        self._lifted.halt = self.halt
        return self._lifted.solve_arcs(particles)
