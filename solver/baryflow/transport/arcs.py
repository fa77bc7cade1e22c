"""Engines for which a shift of an input changes its plan: on round spaces, and with trimming.

Trimming adds one more particle, the *bin*. It holds the share that is left out, and takes any point
at the same cost.
"""

from abc import abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from baryflow.checks import Floats
from baryflow.measure import Measure
from baryflow.transport.engine import Engine, Matching

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Arcs(NamedTuple):
    """A plan as a list. Some arcs may carry no mass."""

    rows: NDArray[np.integer]
    columns: NDArray[np.integer]
    masses: Floats

    def matrix(self, shape: tuple[int, int]) -> "csr_array":
        """Without any rows beyond `shape`."""
        from scipy.sparse import csr_array

        used = (self.masses > 0) & (self.rows < shape[0])
        return csr_array((self.masses[used], (self.rows[used], self.columns[used])), shape)


def mean_targets(plan: "csr_array", points: Floats, measure: Measure) -> Floats:
    """Where a plan into `measure` sends each of `points` on average. One without mass stays."""
    sent, space = plan.sum(axis=1)[:, None], measure.geometry
    if measure.space == "flat":
        return np.divide(plan @ measure.points, sent, out=points.copy(), where=sent > 0)
    moves, ways = plan.tocoo(), np.zeros(points.shape)
    parts = space.towards(points[moves.row], measure.points[moves.col])
    np.add.at(ways, moves.row, parts * moves.data[:, None] / sent[moves.row])
    return space.move(points, ways)


class ArcEngine(Engine):
    """It finds each input's arcs, and the space says how long they are and where they lead."""

    @property
    def supplies(self) -> Floats:
        """The masses of the particles and, last, of any bin."""
        return np.append(self.masses * (1 - self.trim), self.trim) if self.trim else self.masses

    @abstractmethod
    def _optimal_arcs(self, points: Floats) -> list[Arcs]:
        """For each input, from the `supplies` to its points."""

    def solve(self, points: Floats, only: int | None = None) -> Matching:
        assert only is None, "only searches ask for that, and `flow` refuses them here"
        plans, (size, dimension), count = (
            self._optimal_arcs(points),
            points.shape,
            len(self.measures),
        )
        inputs = np.repeat(np.arange(count), [len(arcs.rows) for arcs in plans])
        rows, masses = (np.concatenate([arcs[part] for arcs in plans]) for part in (0, 2))
        pairs = zip(self.measures, plans, strict=True)
        ends = np.concatenate([measure.points.take(arcs.columns, 0) for measure, arcs in pairs])
        masses, rows = (
            np.where(rows < size, masses / (1 - self.trim), 0),
            np.minimum(rows, size - 1),
        )

        ways = self.measures[0].geometry.towards(points.take(rows, 0), ends)
        costs = np.bincount(inputs, masses * np.einsum("ak,ak->a", ways, ways), count).astype(float)
        cells = inputs * size + rows
        sums = np.column_stack([np.bincount(cells, masses * way, count * size) for way in ways.T])
        displacements = sums.reshape(count, size, dimension) / self.masses[:, None]
        read_plans = partial(_matrices, plans, size, self.measures, self.trim)
        return Matching(displacements, np.zeros((count, dimension)), costs, read_plans)

    def coarsened(self) -> None:
        """Merged points would be flat averages, and would mix dirt with the rest."""


def _matrices(
    plans: Sequence[Arcs], size: int, measures: Sequence[Measure], trim: float
) -> list["csr_array"]:
    pairs = zip(plans, measures, strict=True)
    return [arcs.matrix((size, len(measure))) / (1 - trim) for arcs, measure in pairs]
