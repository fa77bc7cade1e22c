"""The lower bound under a live flow's objective."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import param
from numpy.typing import NDArray

from baryflow import Measure
from baryflow.transport import squared_distances
from baryflow_app.flow.dual_bound import MOST_DIMENSIONS, DualBound, fingerprint
from baryflow_app.flow.model import FlowModel
from baryflow_app.runtime.cache import CACHE
from baryflow_app.runtime.job import Job
from baryflow_app.runtime.kernel import ARC_KERNEL

# In pairs of points times dimensions. A row cannot be cancelled, so it must be short.
_MAX_ROW_WORK = 5e7
_MAX_WORK = 1e9
# Any further above the floor, a percentage says only that the flow has just begun.
_MEANINGFUL_EXCESS = 0.5


def _is_affordable(measures: Sequence[Measure]) -> bool:
    sizes = np.array([len(measure) for measure in measures], dtype=np.float64)
    rows = sizes * (sizes.cumsum() - sizes) * measures[0].dimension
    return bool(rows.max() <= _MAX_ROW_WORK and rows.sum() <= _MAX_WORK)


def _row(measure: Measure, others: Sequence[Measure]) -> NDArray[np.float64]:
    if measure.space != "flat":
        ARC_KERNEL.load()
    return squared_distances([(measure, other) for other in others], n_jobs=1)


def distance_matrix(measures: Sequence[Measure]) -> Iterator[NDArray[np.float64] | None]:
    """Yield the lower triangle of W₂² between the measures. Visitors share its rows.

    None comes after each row that had to be solved, to share the worker.
    """
    digest, distances = hashlib.sha256(), np.zeros((len(measures), len(measures)))
    for count, measure in enumerate(measures):
        digest.update(fingerprint(measure))
        if not count:
            continue
        key = "distances", digest.digest()
        if (row := CACHE.get(key)) is None:
            row = CACHE.fetch(key, partial(_row, measure, measures[:count]))
            yield None
        distances[count, :count] = row
    yield distances


class LowerBound(param.Parameterized):
    """Keeps `bf.lower_bound(tight=True)` for the frame on show, or the best floor on the way to it.

    The distances between inputs do not depend on the weights, so they are solved once, in the
    background, and a weight slider only sums them again. With `tight`, the dual bound follows.
    """

    value = param.Number(
        None, doc="None while it is computed, if `too_large`, for the median and with trim."
    )
    tightening = param.Boolean(doc="A higher floor may yet be proved.")

    def __init__(self, flow: FlowModel, *, tight: bool = True) -> None:
        super().__init__()
        self.too_large = False
        self._flow, self._tight = flow, tight
        self._job = Job(flow.session)
        self._dual = DualBound(flow.session, self._combine)
        self._measures: tuple[Measure, ...] = ()
        self._distances: NDArray[np.float64] | None = None
        flow.param.watch(self._update, "frame")

    @property
    def shape_part(self) -> float | None:
        """The floor under the frame's shape objective."""
        frame = self._flow.frame
        if frame is None or self.value is None:
            return None
        return max(frame.shape_objective - max(frame.objective - self.value, 0), 0)

    @property
    def excess(self) -> float | None:
        """By what share the frame's shape part can exceed the best possible one, at most."""
        floor = self.shape_part
        return self._flow.frame.shape_objective / floor - 1 if floor else None

    @property
    def summary(self) -> str:
        """What the bound proves of the frame on show, in a line."""
        if self._flow.median:
            return "The lower bound does not apply to the median"
        if self._flow.trim:
            return "The lower bound does not apply with Trim"
        if self.value is None:
            hopeless = self.too_large and not self.tightening
            return (
                "Too many points for the lower bound" if hopeless else "Computing the lower bound…"
            )
        flat = self._measures[0].space == "flat"
        pairwise_only = self._measures[0].dimension > MOST_DIMENSIONS or not flat
        if self.excess is None or self.excess >= _MEANINGFUL_EXCESS:
            return f"{'Pairwise lower' if pairwise_only else 'Lower'} bound on F: {self.value:.6g}"
        # Rounded up, because it is a guarantee.
        digits = 1 if self.excess >= 0.01 else 2
        percent = max(math.ceil(self.excess * 10 ** (digits + 2)), 1) / 10**digits
        limit = " (the tight one stops at 3-D)" if flat else ""
        kind = f", by the pairwise bound{limit}" if pairwise_only else ""
        return f"At most {percent:.{digits}f}% above the best possible{kind}"

    def _update(self, *_: object) -> None:
        leg = self._flow.frame and self._flow.frame.leg
        if leg and leg.measures != self._measures:
            self._measures, self._distances = leg.measures, None
            self.too_large = not _is_affordable(leg.measures)
            if self.too_large:
                self._job.cancel()
            else:
                self._job.start(lambda _: distance_matrix(leg.measures), self._receive)
        ready = self.too_large or self._distances is not None
        if self._tight and leg and not (leg.median or leg.trim) and ready:
            self._dual.seek(leg.measures, leg.weights)
        else:
            self._dual.seek((), ())
        self._combine()

    def _combine(self) -> None:
        leg = self._flow.frame and self._flow.frame.leg
        value = self._dual.value or None
        if leg and not (leg.median or leg.trim) and self._distances is not None:
            weights = np.divide(leg.weights, sum(leg.weights))
            value = max(float(weights @ self._distances @ weights), self._dual.value)
        self.param.update(value=value, tightening=self._dual.rising)

    def _receive(self, distances: NDArray[np.float64] | None) -> None:
        if distances is not None:
            self._distances = distances
            self._update()
