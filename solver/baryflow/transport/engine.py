"""What the flow needs of a transport engine."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from baryflow.checks import Floats
from baryflow.measure import Measure
from baryflow.measure.space import Round
from baryflow.transport.kernel.sieve import AXES
from baryflow.transport.limits import check_problem_size, warn_if_unresolved
from baryflow.transport.neighbours import MERGED, merge_neighbours
from baryflow.transport.packing import Sizes, measure_sizes, pack
from baryflow.transport.threads import Halt

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# A merged input keeps at least this many points, and this many for each particle.
_FEWEST_MERGED, _FEWEST_A_PARTICLE = 500, 2


@dataclass(frozen=True)
class Matching:
    """The optimal plans from m particles to N inputs.

    W₂² is kept in two parts, so that a large offset between clouds cannot drown their shapes.
    """

    displacements: Floats  # (N, m, d): from each particle to its barycentric target
    shifts: Floats  # (N, d): from the particles' mean to each input's
    shape_costs: Floats  # (N,): W₂² once that shift is taken out
    read_plans: Callable[[], list["csr_array"]]  # picklable, and unaffected by later solves

    @cached_property
    def squared_distances(self) -> Floats:
        return self.shape_costs + np.vecdot(self.shifts, self.shifts)


class Engine(ABC):
    """Solves from particles of fixed masses, wherever they move, to fixed inputs."""

    most_pairs: ClassVar[int]  # particles × points of one input

    def __init__(
        self, measures: tuple[Measure, ...], masses: Floats, threads: int, trim: float = 0.0
    ) -> None:
        self.masses, self.threads, self.trim, self.halt = masses, threads, trim, Halt()
        self._take(measures)

    def _take(self, measures: tuple[Measure, ...]) -> None:
        self.measures, self._inputs = measures, pack(measures)
        self._sizes: Sizes | None = None

    @property
    def sizes(self) -> Sizes:
        """Measured on first use, so that setting up a run never waits for the compiler."""
        if self._sizes is None:
            space, inputs = self.measures[0].geometry, self._inputs
            if isinstance(space, Round):
                inputs = inputs._replace(points=space.radius * space.embed(inputs.points))
            self._sizes = measure_sizes(inputs)
            warn_if_unresolved(self._sizes)
        return self._sizes

    @abstractmethod
    def solve(self, points: Floats, only: int | None = None) -> Matching:
        """Match `points` to every input or, once that has been done, to the input `only`."""

    def retarget(self, measures: tuple[Measure, ...]) -> None:
        """Replace the inputs, one for one."""
        check_problem_size(len(self.masses), measures, self.most_pairs)
        self._take(measures)

    def coarsened(self) -> Self | None:
        """An engine for these inputs with neighbouring points merged, if that saves much."""
        counts = np.diff(self._inputs.starts)
        large = counts >= MERGED * max(_FEWEST_MERGED, _FEWEST_A_PARTICLE * len(self.masses))
        if self.measures[0].dimension > AXES or 2 * counts[large].sum() < counts.sum():
            return None
        measures = []
        for measure, is_large in zip(self.measures, large, strict=True):
            self.halt.check()
            measures.append(merge_neighbours(measure) if is_large else measure)
        coarse = type(self)(tuple(measures), self.masses, self.threads)
        coarse.halt, coarse._sizes = self.halt, self.sizes  # Any warning is about the real inputs.
        return coarse
