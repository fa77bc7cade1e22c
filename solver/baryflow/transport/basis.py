"""One problem's tree: the plan and the potentials that it stands for."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from baryflow.checks import Floats
from baryflow.transport.arcs import Arcs
from baryflow.transport.gains import point_gains, table_gains
from baryflow.transport.kernel.batch import Clouds
from baryflow.transport.kernel.listed.start import node_crumbs
from baryflow.transport.kernel.sieve import AXES
from baryflow.transport.listed import Basis, ListedSimplex, Memory
from baryflow.transport.packing import new_bases, solve_jobs
from baryflow.transport.shortlists import Source, numbers
from baryflow.transport.threads import Halt, share

Rows = NDArray[np.intp]
Side = TypeVar("Side")

_COSTS_AT_ONCE = 2**20


class Tree:
    """The basis of a problem between two sets of masses, under the costs of its last solve.

    The masses alone decide which trees are feasible, so each solve starts from the last. Rows and
    columns without mass are no part of it.
    """

    def __init__(self, row_masses: Floats, column_masses: Floats, threads: int, halt: Halt) -> None:
        self.shape, self._threads, self._halt = (len(row_masses), len(column_masses)), threads, halt
        self.present = np.flatnonzero(row_masses), np.flatnonzero(column_masses)
        self._masses = row_masses[self.present[0]], column_masses[self.present[1]]
        self._rows_are_hubs = len(self.present[0]) <= len(self.present[1])
        self._places = np.concatenate(self._turned(*self.present))  # by node: its row or column
        self._memory: Memory | None = None
        self._basis: Basis
        self._is_planted = False

    def solve_squared(self, row_points: Floats, column_points: Floats) -> None:
        """For squared distances, and from scratch. This is the kernel of the flow."""
        sides = zip((row_points, column_points), self.present, self._masses, strict=True)
        clouds = [Clouds(xs[kept], ms, np.array([0, len(ms)], np.int64)) for xs, kept, ms in sides]
        sizes, jobs = [len(masses) for masses in self._masses], np.zeros((1, 3), np.int64)
        bases = new_bases(np.array([sizes], np.int64), row_points.shape[1])
        work = {"pairs": sizes[0] * sizes[1], "threads": self._threads, "displacement_rows": 0}
        solve_jobs(clouds[0], clouds[1], jobs, bases, halt=self._halt, memories=None, **work)
        orders = zip(self._turned(*self.present), np.split(bases.order, [min(sizes)]), strict=True)
        self._places = np.concatenate([side[order] for side, order in orders])
        self._basis = Basis(min(sizes), int(bases.roots[0, 0]), bases.parent, bases.flow)
        self._is_planted, self._memory = True, None

    def solve_points(self, row_points: Floats, column_points: Floats, kind: int) -> None:
        """For distances, arcs or their squares, which are computed as they are needed."""
        if not self._is_planted and row_points.shape[1] <= AXES:
            self.solve_squared(row_points, column_points)  # Quickly found, and a good start.
        hub_points, spoke_points = self._turned(row_points, column_points)
        hubs, spokes = np.split(self._places, [min(map(len, self.present))])
        self._solve(point_gains(hub_points[hubs], spoke_points[spokes], kind))

    def solve_table(self, costs: Floats, cap: float, scale: float) -> None:
        """For `scale` times a table's costs, of which none counts as more than `cap`."""
        rows, columns = (side.astype(np.uint32) for side in self.present)
        self._solve(table_gains(costs, rows, columns, cap, scale, self._halt))

    def _solve(self, source: Source) -> None:
        supply, masses = self._turned(*self._masses)

        def drain(_leading: bool) -> None:
            if not self._is_planted:
                order = np.concatenate([numbers(len(supply)), numbers(len(masses))])
                crumbs = node_crumbs(supply, masses, order, len(supply) + int(masses.argmax()))
                self._basis = Basis(len(supply), int(supply.argmax()), 0 * order, crumbs)
            simplex = ListedSimplex(source, self._basis, self._threads, self._halt)
            if not self._is_planted:
                simplex.plant(supply, masses)
                self._is_planted = True
            elif self._memory:
                simplex.recall(self._memory)
            simplex.optimise()
            self._memory = simplex.memory()

        share(drain, 1, len(supply) * len(masses), self._halt)

    def _turned(self, rows: Side, columns: Side) -> tuple[Side, Side]:
        """What is given for rows and columns, for hubs and spokes; or the other way round."""
        return (rows, columns) if self._rows_are_hubs else (columns, rows)

    def arcs(self) -> Arcs:
        """Each node's arc to its parent. The root's is only a placeholder, without mass."""
        hubs, root, parent, flow = self._basis
        nodes, above = np.arange(len(parent)), parent.astype(np.intp)
        above[root] = hubs + np.argmax(parent[hubs:] == root)  # One of its children's arcs again.
        ends = self._places[np.minimum(nodes, above)], self._places[np.maximum(nodes, above)]
        bits = (2 * hubs).bit_length()
        units = (flow + (1 << (bits - 1))) >> bits
        units[root] = 0
        return Arcs(*self._turned(*ends), units / units.sum())

    def potentials(
        self, paid: Floats, costs: Callable[[Rows, Rows], Floats]
    ) -> tuple[Floats, Floats]:
        """Numbers for the rows and the columns that add up to what is `paid` on the `arcs`.

        Those without mass get the largest that the `costs` among some rows and columns allow.
        """
        hubs, root, parent, _ = self._basis
        above, values = parent[parent[:hubs]], paid[:hubs] - paid[parent[:hubs]]
        values[root] = 0
        # Each pass doubles the stretch of the way to the root that has been summed.
        while (above != root).any():
            above, values = above[above], values + values[above]
        f, g = np.zeros(self.shape[0]), np.zeros(self.shape[1])
        of_hubs, of_spokes = self._turned(f, g)
        of_hubs[self._places[:hubs]] = values
        of_spokes[self._places[hubs:]] = paid[hubs:] - values[parent[hubs:]]

        (rows, columns), every_row = self.present, np.arange(len(f))
        for block in _blocks(np.delete(every_row, rows), len(columns)):
            f[block] = (costs(block, columns) - g[columns]).min(axis=1)
        for block in _blocks(np.delete(np.arange(len(g)), columns), len(f)):
            g[block] = (costs(every_row, block) - f[:, None]).min(axis=0)
        return f, g


def _blocks(places: Rows, width: int) -> list[Rows]:
    size = max(1, _COSTS_AT_ONCE // width)
    return [places[first : first + size] for first in range(0, len(places), size)]
