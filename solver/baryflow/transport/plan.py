"""The optimal plan between two measures, or under any table of costs, with its proof."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from baryflow.checks import Floats, check_costs, check_shares, frozen
from baryflow.errors import InputError
from baryflow.measure import Measure, MeasureLike, as_measures
from baryflow.transport.arcs import mean_targets
from baryflow.transport.basis import Rows, Tree
from baryflow.transport.distance import check_distances, check_power, distance_tree
from baryflow.transport.threads import Halt, check_n_jobs

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_LARGEST = 2.0**900  # Larger costs are scaled down, so that no sum of them overflows.
_PROHIBITIVE = 16  # times what could ever be worth paying


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """How to carry n masses to m others at the least cost. `plan` and `from_costs` make one.

    Attributes
    ----------
    matrix : scipy.sparse.csr_array of shape (n, m)
        The mass that each point sends to each, in the caller's order. It sums to one.
    cost : float
        The sum of mass × cost: W₂² or W₁ between measures.
    potentials : (f, g), of shapes (n,) and (m,)
        f[i] + g[j] is at most the cost of every pair, and equal to it wherever mass moves. That
        proves the plan optimal.
    measures : (mu, nu), or None for a plan from costs
    """

    matrix: "csr_array"
    cost: float
    potentials: tuple[Floats, Floats]
    measures: tuple[Measure, Measure] | None = field(default=None, kw_only=True)

    @classmethod
    def from_costs(
        cls,
        costs: ArrayLike,
        row_masses: ArrayLike | None = None,
        column_masses: ArrayLike | None = None,
        *,
        n_jobs: int | None = None,
    ) -> Self:
        """The optimal plan for any finite (n, m) costs. Masses are scaled to sum to one."""
        table = check_costs(costs)
        rows = check_shares(row_masses, len(table), "row_masses", of="rows of costs")
        columns = check_shares(
            column_masses, table.shape[1], "column_masses", of="columns of costs"
        )
        tree = Tree(rows, columns, check_n_jobs(n_jobs), Halt())
        least, cap = float(table.min()), float(table.max())
        while True:
            scale = 1.0 if max(-least, cap) < _LARGEST else 2.0**-124
            tree.solve_table(table, cap, scale)
            arcs = tree.arcs()
            costs_of_arcs = table[arcs.rows, arcs.columns]
            paid = np.minimum(costs_of_arcs, cap)
            # An empty arc of prohibitive cost can join the tree, and drown the potentials beyond
            # it. Capped at more than any cycle could save, it stays as empty and does no harm.
            dearest = float(paid[arcs.masses > 0].max())
            enough = len(paid) * (dearest - least) or abs(dearest) or 1.0
            if not float(paid.max()) - dearest > _PROHIBITIVE * enough:
                break
            cap = dearest + enough
        f, g = tree.potentials(paid * scale, lambda i, j: scale * table[np.ix_(i, j)])
        return cls(
            arcs.matrix(tree.shape), float(arcs.masses @ costs_of_arcs), (f / scale, g / scale)
        )

    @cached_property
    def targets(self) -> Floats:
        """Where each point of `mu` goes on average, (n, d). A point without mass stays."""
        if self.measures is None:
            raise InputError("a plan from costs has no points, and so no targets")
        return frozen(mean_targets(self.matrix, self.measures[0].points, self.measures[1]))

    def __repr__(self) -> str:
        rows, columns = self.matrix.shape
        return f"<Plan: {self.matrix.nnz} moves from {rows} to {columns}, cost={self.cost:.6g}>"


def plan(mu: MeasureLike, nu: MeasureLike, p: int = 2, *, n_jobs: int | None = None) -> Plan:
    """The exact optimal plan from `mu` to `nu`, when a move costs its length to the power `p`.

    `p` is 2 or 1. `n_jobs` threads share large problems, and never change the result.
    """
    from scipy.spatial.distance import cdist

    (first, second), p = as_measures([mu, nu]), check_power(p)
    check_distances([first, second], p=p)
    tree = distance_tree(first, second, p, check_n_jobs(n_jobs), Halt())
    arcs, x, y = tree.arcs(), first.points, second.points
    moves = first.geometry.towards(x[arcs.rows], y[arcs.columns])
    squares = np.vecdot(moves, moves)
    if p == 1 or first.space != "flat":
        paid = np.sqrt(squares) if p == 1 else squares
        f, g = tree.potentials(paid, lambda i, j: first.geometry.lengths(x[i], y[j]) ** p)
    else:
        # A far offset would drown the sums along the tree, so its part is added afterwards.
        typical = np.abs(arcs.masses.cumsum() - 0.5).argmin()
        shift, x, y = moves[typical], x - x[arcs.rows[typical]], y - y[arcs.columns[typical]]
        rest, paid = y[arcs.columns] - x[arcs.rows], squares

        def centred(i: Rows, j: Rows) -> Floats:
            return cdist(x[i], y[j], "sqeuclidean")

        f, g = tree.potentials(np.vecdot(rest, rest), centred)
        f, g = f - 2 * x @ shift + shift @ shift, g + 2 * y @ shift
    matrix = arcs.matrix(tree.shape)
    return Plan(matrix, float(arcs.masses @ paid), (f, g), measures=(first, second))
