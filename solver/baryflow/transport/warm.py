"""The default engine: a network simplex that starts each solve from the last one's basis.

Particles move but their masses do not, so the last spanning tree is still a feasible plan, and
late in a run it is only a few pivots from the optimal one.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from baryflow.checks import Floats
from baryflow.measure import Measure
from baryflow.transport.arcs import Arcs
from baryflow.transport.engine import Engine, Matching
from baryflow.transport.kernel.batch import SKETCH_AXES, Clouds
from baryflow.transport.kernel.readout import read_arcs
from baryflow.transport.kernel.stages import DENSE, TIED
from baryflow.transport.limits import MOST_PAIRS
from baryflow.transport.packing import new_bases, solve_jobs

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_RESTART_PAIRS = 10**6
_COLD_COST = 3  # in warm solves


class WarmEngine(Engine):
    most_pairs = MOST_PAIRS

    def __init__(self, measures: tuple[Measure, ...], masses: Floats, threads: int) -> None:
        super().__init__(measures, masses, threads)
        inputs = np.arange(len(measures), dtype=np.int64)
        self._jobs = np.column_stack([0 * inputs, inputs, inputs])
        # Numba would compile everything again for a read-only array.
        self._particle_masses = masses.copy()
        self._particle_starts = np.array([0, len(masses)], np.int64)
        self._last_points: Floats | None = None
        self._forget_bases()

    def _forget_bases(self) -> None:
        counts = np.diff(self._inputs.starts)
        sizes = np.column_stack([np.full_like(counts, len(self.masses)), counts])
        self._bases = new_bases(sizes, self.measures[0].dimension)
        self._memories: dict[int, Any] = {}
        self._index_type = np.min_scalar_type(len(self.masses) + counts.max())
        # The nodes' order is set by the first solve, so all later states can share one copy.
        self._order: NDArray[np.unsignedinteger] | None = None

    def retarget(self, measures: tuple[Measure, ...]) -> None:
        old = self._inputs
        super().retarget(measures)
        new = self._inputs
        if not (np.array_equal(old.starts, new.starts) and np.array_equal(old.masses, new.masses)):
            self._forget_bases()

    def _is_stale(self, points: Floats) -> bool:
        """After a jump, as on a run's first step, a large problem is quicker from scratch."""
        count, dimension = points.shape
        pairs = count * len(self._inputs.points) / len(self.measures)
        if self._last_points is None or pairs < _RESTART_PAIRS or dimension > SKETCH_AXES:
            return False
        return bool((points - self._last_points).var(axis=0).sum() > points.var(axis=0).sum())

    def solve(self, points: Floats, only: int | None = None) -> Matching:
        outputs, trees = self._solve(points, only)
        return Matching(*outputs, trees.plans)

    def solve_arcs(self, points: Floats) -> list[Arcs]:
        return self._solve(points, None)[1].arcs()

    def _solve(
        self, points: Floats, only: int | None
    ) -> tuple[tuple[Floats, Floats, Floats], "_Trees"]:
        first, end = (0, len(self.measures)) if only is None else (only, only + 1)
        if only is None:
            if self._is_stale(points):
                self._forget_bases()
            self._last_points = points
        outputs, bases = self._optimise(points, self._jobs[first:end]), self._bases
        nodes = slice(bases.starts[first], bases.starts[end])
        if self._order is None:
            self._order = bases.order.astype(self._index_type)
        trees = _Trees(
            self.measures[first:end],
            self.masses,
            self._order[nodes],
            bases.parent[nodes].astype(self._index_type),
            bases.roots[first:end].copy(),
        )
        return outputs, trees

    def _optimise(self, points: Floats, jobs: NDArray[np.int64]) -> tuple[Floats, Floats, Floats]:
        starts = self._inputs.starts
        count = int(starts[jobs[-1, 1] + 1] - starts[jobs[0, 1]])
        return solve_jobs(
            Clouds(points.copy(), self._particle_masses, self._particle_starts),
            self._inputs,
            jobs,
            self._bases,
            displacement_rows=len(points),
            pairs=len(points) * count * (_COLD_COST if self._order is None else 1),
            threads=self.threads,
            halt=self.halt,
            memories=self._memories,
        )


class SteadyEngine(WarmEngine):
    """Of several optimal plans, it gives the one that the dense loop finds, at any size.

    That choice decides which local minimum a flow on a pixel grid ends in, so it is part of what a
    seed stands for. Without ties both loops find the same tree, and the quicker one is used.
    """

    def __init__(self, measures: tuple[Measure, ...], masses: Floats, threads: int) -> None:
        self._has_tied = np.zeros(len(measures), bool)
        super().__init__(measures, masses, threads)

    def _forget_bases(self) -> None:
        super()._forget_bases()
        self._bases.rules[self._has_tied] = DENSE

    def _optimise(self, points: Floats, jobs: NDArray[np.int64]) -> tuple[Floats, Floats, Floats]:
        bases = self._bases
        if not bases.sifts:
            return super()._optimise(points, jobs)
        parent, flow, roots = bases.parent.copy(), bases.flow.copy(), bases.roots.copy()
        outputs = super()._optimise(points, jobs)
        tied = bases.rules[jobs[:, 2]] == TIED
        for n in jobs[tied, 2]:
            nodes = slice(bases.starts[n], bases.starts[n + 1])
            bases.parent[nodes], bases.flow[nodes] = parent[nodes], flow[nodes]
            bases.roots[n], bases.rules[n], self._has_tied[n] = roots[n], DENSE, True
        if tied.any():
            for output, again in zip(outputs, super()._optimise(points, jobs[tied]), strict=True):
                output[tied] = again
        return outputs


@dataclass(frozen=True)
class _Trees:
    """Enough to rebuild a solve's plans, at about two bytes a point: every state holds one."""

    measures: tuple[Measure, ...]
    masses: Floats
    order: NDArray[np.unsignedinteger]
    parent: NDArray[np.unsignedinteger]
    roots: NDArray[np.int64]

    def plans(self) -> list["csr_array"]:
        pairs = zip(self.arcs(), self.measures, strict=True)
        return [arcs.matrix((len(self.masses), len(measure))) for arcs, measure in pairs]

    def arcs(self) -> list[Arcs]:
        orders, parents = self.order.astype(np.uint32), self.parent.astype(np.uint32)
        plans, end, masses = [], 0, self.masses.copy()
        for measure, (root, sink) in zip(self.measures, self.roots.tolist(), strict=True):
            present = measure.masses.nonzero()[0]
            nodes = slice(end, end := end + len(masses) + len(present))
            tree = orders[nodes], parents[nodes], root, sink
            rows, columns, flows = read_arcs(masses, measure.masses[present], *tree)
            plans.append(Arcs(rows, present[columns], flows))
        return plans
