"""The reference engine: POT's network simplex, from scratch at every solve."""

import sys
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from baryflow.checks import Floats
from baryflow.measure import Measure
from baryflow.transport.arcs import ArcEngine, Arcs
from baryflow.transport.engine import Engine, Matching
from baryflow.transport.threads import share

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class PotEngine(Engine):
    most_pairs = 10**8  # POT holds about 50 bytes for each.

    def solve(self, points: Floats, only: int | None = None) -> Matching:
        measures = self.measures if only is None else self.measures[only : only + 1]
        displacements = np.empty((len(measures), *points.shape))
        shifts, costs = np.empty((len(measures), points.shape[1])), np.empty(len(measures))
        plans: dict[int, csr_array] = {}
        waiting = iter(range(len(measures)))

        def drain(_leading: bool) -> None:
            for n in waiting:
                self.halt.check()
                plans[n] = _optimal_plan(points, self.masses, measures[n])
                arcs = plans[n].tocoo()
                moves = measures[n].points[arcs.col] - points[arcs.row]
                shifts[n] = arcs.data @ moves
                costs[n] = arcs.data @ ((moves - shifts[n]) ** 2).sum(axis=1)
                displacements[n] = 0
                np.add.at(displacements[n], arcs.row, arcs.data[:, None] * moves)

        work = len(points) * sum(map(len, measures))
        share(drain, min(self.threads, len(measures)), work, self.halt)
        displacements /= self.masses[:, None]
        ordered = [plans[n] for n in range(len(measures))]
        return Matching(displacements, shifts, costs, partial(list, ordered))


class PotArcEngine(ArcEngine):
    most_pairs = PotEngine.most_pairs

    def _optimal_arcs(self, points: Floats) -> list[Arcs]:
        import ot

        plans = []
        for measure in self.measures:
            self.halt.check()
            present = np.flatnonzero(measure.masses)
            costs = measure.geometry.lengths(points, measure.points[present]) ** 2
            costs /= np.median(costs) or costs.max() or 1.0  # POT's tolerances are absolute.
            costs = np.pad(costs, ((0, bool(self.trim)), (0, 0)))
            supplies = self.supplies.copy()
            plan = ot.emd(supplies, measure.masses[present], costs, numItermax=sys.maxsize)
            rows, columns = np.nonzero(plan)
            plans.append(Arcs(rows, present[columns], plan[rows, columns]))
        return plans


def _optimal_plan(points: Floats, masses: Floats, measure: Measure) -> "csr_array":
    import ot
    from scipy.sparse import csr_array

    # POT's tolerances are absolute. Neither shifting nor scaling a cloud changes the plan.
    present = measure.masses > 0
    cost = ot.dist(_standardised(points), _standardised(measure.points[present]))
    plan = np.zeros((len(points), len(measure)))
    plan[:, present] = ot.emd(masses.copy(), measure.masses[present], cost, numItermax=sys.maxsize)
    return csr_array(plan)


def _standardised(points: Floats) -> Floats:
    centred = points - np.median(points, axis=0)
    return centred / (np.abs(centred).mean() or 1.0)
