"""The lower bound under a live flow's objective."""

import hashlib
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import param
from numpy.typing import NDArray

from baryflow import Measure
from baryflow.transport import squared_distances
from baryflow_app.flow.model import FlowModel
from baryflow_app.runtime.cache import CACHE
from baryflow_app.runtime.job import Job

# In pairs of points times dimensions. A row cannot be cancelled, so it must be short.
_MAX_ROW_WORK = 5e7
_MAX_WORK = 1e9


def _is_affordable(measures: Sequence[Measure]) -> bool:
    sizes = np.array([len(measure) for measure in measures], dtype=np.float64)
    rows = sizes * (sizes.cumsum() - sizes) * measures[0].dimension
    return bool(rows.max() <= _MAX_ROW_WORK and rows.sum() <= _MAX_WORK)


def distance_rows(measures: Sequence[Measure]) -> Iterator[NDArray[np.float64]]:
    """Yield W₂² from each measure to those before it. Visitors share the rows."""
    digest = hashlib.sha256()
    for count, measure in enumerate(measures):
        digest.update(b"%d" % len(measure) + measure.points.tobytes() + measure.masses.tobytes())
        if count:
            pairs = [(measure, other) for other in measures[:count]]
            compute = partial(squared_distances, pairs, n_jobs=1)
            yield CACHE.fetch(("distances", digest.digest()), compute)


class LowerBound(param.Parameterized):
    """Keeps `bf.lower_bound` for the frame on show.

    The distances between inputs do not depend on the weights, so they are solved once, in the
    background, and a weight slider only sums them again.
    """

    value = param.Number(None, doc="None while it is computed, if `too_large`, and for the median.")

    def __init__(self, flow: FlowModel) -> None:
        super().__init__()
        self.too_large = False
        self._flow = flow
        self._job = Job(flow.session)
        self._measures: tuple[Measure, ...] = ()
        self._distances: NDArray[np.float64] | None = None
        flow.param.watch(self._update, "frame")

    @property
    def excess(self) -> float | None:
        """By what share the frame's shape part can exceed the best possible one, at most."""
        frame = self._flow.frame
        if self.value is None:
            return None
        gap = max(frame.objective - self.value, 0)
        return gap / (frame.shape_objective - gap) if frame.shape_objective > gap else None

    def _update(self, *_: object) -> None:
        leg = self._flow.frame and self._flow.frame.leg
        if leg and leg.measures != self._measures:
            self._measures, self._distances = leg.measures, None
            self.too_large = not _is_affordable(leg.measures)
            if self.too_large:
                self._job.cancel()
            else:
                self._job.start(lambda _: _distance_matrix(leg.measures), self._receive)
        if not leg or leg.median or self._distances is None:
            self.value = None
        else:
            weights = np.divide(leg.weights, sum(leg.weights))
            self.value = float(weights @ self._distances @ weights)

    def _receive(self, distances: NDArray[np.float64] | None) -> None:
        if distances is not None:
            self._distances = distances
            self._update()


def _distance_matrix(measures: Sequence[Measure]) -> Iterator[NDArray[np.float64] | None]:
    """Yield None after each row, to share the worker, and then the lower triangle."""
    distances = np.zeros((len(measures), len(measures)))
    for row in distance_rows(measures):
        distances[len(row), : len(row)] = row
        yield None
    yield distances
