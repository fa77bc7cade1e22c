"""The engine for a sphere or a circle: a warm tree for each input, under squared arcs."""

import numpy as np

from baryflow.checks import Floats
from baryflow.measure import Measure
from baryflow.transport.arcs import ArcEngine, Arcs
from baryflow.transport.basis import Tree
from baryflow.transport.circle import WORTH_CUTTING, unrolled
from baryflow.transport.kernel.listed.gains import SQUARED_ARC
from baryflow.transport.limits import MOST_PAIRS, check_pairs
from baryflow.transport.threads import share


def start_on_a_circle(tree: Tree, points: Floats, masses: Floats, measure: Measure, p: int) -> None:
    if measure.period and len(points) + len(measure) >= WORTH_CUTTING:
        tree.solve_squared(*unrolled(points, masses, measure, p))


class RoundEngine(ArcEngine):
    most_pairs = MOST_PAIRS

    def _take(self, measures: tuple[Measure, ...]) -> None:
        super()._take(measures)
        self._vectors = [measure.geometry.embed(measure.points) for measure in measures]
        self._trees: dict[int, Tree] = {}

    def _optimal_arcs(self, points: Floats) -> list[Arcs]:
        vectors, count = self.measures[0].geometry.embed(points), len(self.measures)
        if self.trim:
            vectors = np.vstack([vectors, 0 * vectors[0]])  # The centre is as far from every point.
        working, waiting = min(self.threads, count), iter(range(count))

        def drain(_leading: bool) -> None:
            for n in waiting:
                if n not in self._trees:
                    masses = self.supplies, self.measures[n].masses
                    self._trees[n] = Tree(*masses, self.threads // working, self.halt)
                if not self.trim:
                    start_on_a_circle(self._trees[n], points, self.masses, self.measures[n], 2)
                self._trees[n].solve_points(vectors, self._vectors[n], SQUARED_ARC)

        share(drain, working, len(points) * len(self._inputs.points), self.halt)
        return [self._trees[n].arcs() for n in range(count)]


def squared_arc_distance(first: Measure, second: Measure, threads: int) -> float:
    present = first.masses > 0
    check_pairs(int(present.sum()), int((second.masses > 0).sum()))
    engine = RoundEngine((second,), first.masses[present], threads)
    return float(engine.solve(first.points[present]).squared_distances[0])
