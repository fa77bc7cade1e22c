"""Floors under the barycenter objective, which say how far from the best a result can be."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from numbers import Real
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from baryflow.checks import Floats, check_shares
from baryflow.errors import InputError
from baryflow.measure import Measure, MeasureLike, alike, as_measure, as_measures, require_flat
from baryflow.transport import Halt, check_n_jobs
from baryflow.transport.distance import (
    check_distances,
    squared_distances_from,
    without_empty_points,
)

_MOST_POINTS = 5_000_000  # for the dual bound, which holds about a kilobyte for each
_PAIRS_AT_ONCE = 5_000_000  # of points: a few hundredths of a second
_CLOSE_ENOUGH = 1e-4


class Bound(NamedTuple):
    """A floor, and its argument. A "partial" one is the pairwise sum with terms still missing."""

    value: float
    kind: Literal["partial", "pairwise", "dual"]


def lower_bound(
    measures: Iterable[MeasureLike], weights: ArrayLike | None = None, *, tight: bool = False
) -> float:
    """A floor under the barycenter objective, at any support size and with any masses.

    Parameters
    ----------
    measures : list of N measures, or of arrays of shape (n, d) or (n,)
    weights : array-like of shape (N,), optional
    tight : bool
        By default the bound is Σ πₙπₖ W₂²(μₙ, μₖ) over n < k, at one transport problem a pair. That
        is the optimum itself for two inputs, and on a line. For more inputs in two or three
        dimensions, `tight` spends a few seconds on a dual bound too, and returns the higher one.
        Above three dimensions it changes nothing, and on a sphere or a circle it is refused.
    """
    if not isinstance(tight, bool | np.bool_):
        raise InputError(f"tight must be True or False, not {tight!r}")
    return deque(rising_bounds(measures, weights, tight=tight), maxlen=1)[0].value


def rising_bounds(
    measures: Iterable[MeasureLike],
    weights: ArrayLike | None = None,
    *,
    tight: bool = True,
    pairwise: float | None = None,
    particles: MeasureLike | None = None,
    halt: Halt | None = None,
    n_jobs: int | None = None,
) -> Iterator[Bound]:
    """The steps of `lower_bound`: valid floors that never fall, a few hundredths of a second apart.

    A floor is repeated until a higher one is proved. The arguments are checked at the call.

    Parameters
    ----------
    pairwise : float, optional
        The pairwise bound under these weights, if it is known; it is taken on trust. Zero skips it.
    particles : measure or state, optional
        A candidate barycenter. The search ends once the shape part of its objective is proved to
        be within 0.01% of the best.
    halt : Halt, optional
        Once it is set, from any thread, `next()` raises `CancelledError`.
    n_jobs : int, optional
        Threads for the distances. The dual search uses one.
    """
    given = as_measures(measures)
    if tight:
        require_flat(given[0], "the tight bound")
    shares = check_shares(weights, len(given), "weights", of="measures")
    present = np.flatnonzero(shares).tolist()
    inputs, shares = [without_empty_points(given[n]) for n in present], shares[present]
    dimension, points = inputs[0].dimension, sum(map(len, inputs))
    tight = tight and len(inputs) > 2 and dimension in (2, 3)
    if tight and points > _MOST_POINTS:
        raise InputError(
            f"the problem is too large for a tight bound: {points:,} points is over the limit of "
            f"{_MOST_POINTS:,}; subsample the inputs"
        )
    if pairwise is None:
        # An input of no weight is neither too large nor too wide, but it keeps its number.
        absent = alike(given[0], np.zeros((1, dimension)))
        kept = dict(zip(present, inputs, strict=True))
        check_distances([kept.get(n, absent) for n in range(len(given))])
    elif not isinstance(pairwise, Real) or not 0 <= float(pairwise) < np.inf:
        raise InputError(f"pairwise must be a finite number that is not negative, not {pairwise!r}")
    candidate = None if particles is None else as_measure(particles, "particles", like=given[0])
    if candidate is not None and candidate.dimension != dimension:
        raise InputError(f"particles are {candidate.dimension}-D, and the measures {dimension}-D")
    return _rise(inputs, shares, tight, pairwise, candidate, halt or Halt(), check_n_jobs(n_jobs))


def warm_up() -> None:
    """Compile the dual search, or load it from the cache."""
    from baryflow.bounds import dual

    dual.warm_up()


def _rise(
    inputs: Sequence[Measure],
    weights: Floats,
    tight: bool,
    pairwise: float | None,
    candidate: Measure | None,
    halt: Halt,
    n_jobs: int,
) -> Iterator[Bound]:
    halt.check()
    if pairwise is None:
        pairwise = 0.0
        for term in _pairwise_terms(inputs, weights, halt, n_jobs):
            pairwise += term
            yield Bound(pairwise, "partial")
            halt.check()
    best = Bound(float(pairwise), "pairwise")
    yield best
    if not tight:
        return
    # SciPy's sparse matrices are slow to import, and most programs never get here.
    from baryflow.bounds.dual import dual_bounds

    goal = np.inf if candidate is None else _goal(candidate, inputs, weights, halt, n_jobs)
    for value in dual_bounds(inputs, weights):
        halt.check()
        if best.value >= goal:
            return
        if value > best.value:
            best = Bound(value, "dual")
        yield best


def _pairwise_terms(
    inputs: Sequence[Measure], weights: Floats, halt: Halt, n_jobs: int
) -> Iterator[float]:
    longest = max(map(len, inputs))
    for n, measure in enumerate(inputs):
        count = max(2, _PAIRS_AT_ONCE // (len(measure) * longest))
        for first in range(n + 1, len(inputs), count):
            part = slice(first, first + count)
            distances = squared_distances_from(measure, inputs[part], n_jobs, halt)
            yield float(weights[n] * (weights[part] @ distances))


def _goal(
    candidate: Measure, inputs: Sequence[Measure], weights: Floats, halt: Halt, n_jobs: int
) -> float:
    """The floor that would show `candidate` to be close enough to the best."""
    objective = weights @ squared_distances_from(candidate, inputs, n_jobs, halt)
    means = np.array([measure.mean for measure in inputs])
    apart = means - weights @ means
    return float(objective - _CLOSE_ENOUGH * (objective - weights @ np.vecdot(apart, apart)))
