"""The matrix of distances among many measures, in blocks that joblib shares out."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs

from baryflow.checks import Floats
from baryflow.errors import InputError
from baryflow.measure import Measure, MeasureLike, as_measures
from baryflow.progress import progress_bar
from baryflow.transport import Halt, check_n_jobs
from baryflow.transport.distance import (
    check_distances,
    check_power,
    earth_movers_distance,
    squared_distances_from,
    without_empty_points,
)

_MOST_BYTES = 16 * 2**30
# A side of a block. The largest takes about a second, which is long beside a cluster's overhead.
_MOST_POINTS, _MOST_MEASURES = 10_000, 300
_BLOCKS_A_WORKER = 10  # so that the workers finish together

Block = tuple[slice, slice]


def pairwise_distances(
    measures: Iterable[MeasureLike],
    others: Iterable[MeasureLike] | None = None,
    n_jobs: int | None = None,
    *,
    p: int = 2,
    progress: bool = False,
) -> Floats:
    """The exact distance between every two measures: W₂ (not squared), or W₁.

    Parameters
    ----------
    measures : list of N measures, or of arrays of shape (n, d) or (n,)
    others : list of K measures, optional
        The columns. By default they are `measures` again, and each pair is solved once.
    n_jobs : int, optional
        How many blocks joblib solves at once; None uses every core. They run on threads, unless
        `joblib.parallel_config` names another backend, such as "dask". It never changes the result.
    p : {2, 1}
        As in `wasserstein`. 1 is several times slower.
    progress : bool
        Show a progress bar.

    Returns
    -------
    ndarray of shape (N, N) or (N, K)
        Without `others` it is symmetric with a zero diagonal, as scikit-learn's
        `metric="precomputed"` expects.
    """
    check_n_jobs(n_jobs)
    p, mirrored = check_power(p), others is None
    rows, columns = _sides(measures, others)
    if (needed := 8 * len(rows) * len(columns)) > _MOST_BYTES:
        raise InputError(
            f"the problem is too large: {len(rows):,} × {len(columns):,} distances need "
            f"{needed / 2**30:,.0f} GiB, over the limit of {_MOST_BYTES // 2**30} GiB; "
            "ask for some rows at a time, with the whole list as others"
        )
    check_distances(rows, () if mirrored else columns, p)

    jobs, halt = -1 if n_jobs is None else n_jobs, Halt()
    blocks = _blocks(rows, columns, mirrored, _BLOCKS_A_WORKER * effective_n_jobs(jobs))
    solve = partial(_solve_block, mirrored=mirrored, p=p, halt=halt)
    # Inside a partial, a block's measures stay with its task, so Dask can run it again elsewhere.
    tasks = (
        delayed(partial(solve, block, rows[block[0]], columns[block[1]]))() for block in blocks
    )
    matrix = np.zeros((len(rows), len(columns)))
    total = math.comb(len(rows), 2) if mirrored else matrix.size
    with progress_bar("Distances", total, "pair", shown=bool(progress)) as bar:
        try:
            for block, distances, count in _parallel(jobs)(tasks):
                matrix[block] += distances
                if mirrored:
                    matrix[block[::-1]] += distances.T
                bar.update(count)
        except BaseException:
            halt.set()  # After Ctrl-C, the threads would otherwise finish their blocks.
            raise
    return matrix


def _parallel(jobs: int) -> Parallel:
    try:
        return Parallel(jobs, prefer="threads", return_as="generator_unordered")
    except ValueError:  # A backend such as "multiprocessing" gives its results only at the end.
        return Parallel(jobs, prefer="threads")


def _sides(
    measures: Iterable[MeasureLike], others: Iterable[MeasureLike] | None
) -> tuple[list[Measure], list[Measure]]:
    first = as_measures(measures)
    rows = list(map(without_empty_points, first))
    if others is None:
        return rows, rows
    try:
        second = as_measures(others, like=first[0])
    except InputError as error:
        raise InputError(f"others: {error}") from None
    if first[0].dimension != second[0].dimension:
        raise InputError(
            f"the measures are {first[0].dimension}-D, but others are {second[0].dimension}-D"
        )
    return rows, list(map(without_empty_points, second))


def _blocks(
    rows: Sequence[Measure], columns: Sequence[Measure], mirrored: bool, count: int
) -> Iterator[Block]:
    """About `count` blocks or more. They are wide, since each row of one is a call from Python."""
    strips = list(_runs(rows, 0, count))
    for strip in strips:
        for run in _runs(columns, strip.start if mirrored else 0, max(1, count // len(strips))):
            yield strip, run


def _runs(measures: Sequence[Measure], first: int, cuts: int) -> Iterator[slice]:
    """Cut the measures from `first` on into runs of about as many points; more if they are long."""
    sizes, points = list(map(len, measures[first:])), 0
    enough = min(sum(sizes) / cuts, _MOST_POINTS)
    for end, size in enumerate(sizes, start=first + 1):
        points += size
        if points >= enough or end - first == _MOST_MEASURES or end == len(measures):
            yield slice(first, end)
            first, points = end, 0


def _solve_block(
    block: Block,
    rows: Sequence[Measure],
    columns: Sequence[Measure],
    *,
    mirrored: bool,
    p: int,
    halt: Halt,
) -> tuple[Block, Floats, int]:
    """The block's place, its distances, and how many were solved.

    In a mirrored matrix, those on and under the diagonal are left at zero.
    """
    distances, solved = np.zeros((len(rows), len(columns))), 0
    for n, measure in enumerate(rows):
        first = max(0, block[0].start + n + 1 - block[1].start) if mirrored else 0
        partners = columns[first:]
        solved += len(partners)
        if p == 1:
            for k, partner in enumerate(partners, start=first):
                distances[n, k] = earth_movers_distance(measure, partner, 1, halt)
        elif partners:
            distances[n, first:] = np.sqrt(squared_distances_from(measure, partners, 1, halt))
    return block, distances, solved
