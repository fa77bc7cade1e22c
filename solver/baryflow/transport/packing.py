"""Measures and problems, laid out as the kernel takes them."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from baryflow.checks import Floats
from baryflow.measure import Measure
from baryflow.transport.kernel.batch import Bases, Clouds, solve_batch
from baryflow.transport.kernel.multiscale import first_basis
from baryflow.transport.kernel.sifted_simplex import optimise_sifted
from baryflow.transport.kernel.simplex import optimise_densely
from baryflow.transport.kernel.stages import DENSE, LISTED, SIFTED, TIED
from baryflow.transport.kernel.survey import survey
from baryflow.transport.threads import Halt, share

# Sifting pays from so many points on the smaller side. In the plane the dense loop has a screen.
_WORTH_SIFTING = {1: 256, 2: 1500, 3: 256}
# And above three dimensions, the simplex on shortlists.
_WORTH_LISTING = 1000

# Counts the batches begun. It is shared, as the assistant threads that watch it are.
_pulse = np.zeros(1, np.int64)


def _starts(counts: Sequence[int] | NDArray[np.int64]) -> NDArray[np.int64]:
    starts = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def pack(measures: Sequence[Measure]) -> Clouds:
    """Lay measures end to end, without their points of zero mass."""
    points = np.concatenate([measure.points for measure in measures])
    masses = np.concatenate([measure.masses for measure in measures])
    starts, present = _starts([len(measure) for measure in measures]), masses > 0
    if present.all():
        return Clouds(points, masses, starts)
    counts = np.add.reduceat(present, starts[:-1], dtype=np.int64)
    return Clouds(points[present], masses[present], _starts(counts))


class Sizes(NamedTuple):
    """How large each measure is."""

    spreads: Floats  # mean distance from its mean
    offsets: Floats  # of its mean from the origin
    extents: Floats  # along its widest axis
    bulk_widths: Floats  # along that axis, without gaps and outliers


def measure_sizes(clouds: Clouds) -> Sizes:
    return Sizes(*survey(clouds))


def new_bases(sizes: NDArray[np.int64], dimension: int) -> Bases:
    """Empty bases for problems whose two sides have the sizes in each row."""
    starts = _starts(sizes.sum(axis=1))
    order, parent = np.zeros((2, starts[-1]), np.uint32)
    roots = np.full((len(sizes), 2), -1, np.int64)
    if dimension in _WORTH_SIFTING:
        large, rule = sizes.min(axis=1) >= _WORTH_SIFTING[dimension], SIFTED
    else:
        large, rule = (sizes.min(axis=1) >= _WORTH_LISTING), LISTED
    rules = np.where(large, rule, DENSE)
    flow = np.empty(starts[-1], np.int64)
    return Bases(order, parent, flow, starts, roots, rules.astype(np.int64), bool(large.any()))


def solve_jobs(
    sources: Clouds,
    targets: Clouds,
    jobs: NDArray[np.int64],
    bases: Bases,
    *,
    displacement_rows: int,
    pairs: int,
    threads: int,
    halt: Halt,
    memories: dict[int, Any] | None = None,
) -> tuple[Floats, Floats, Floats]:
    """Run `solve_batch` over threads. Returns its displacements, shifts and shape costs.

    `memories` keeps, by basis, what else makes the next solve of a listed problem quicker.
    """
    listed = jobs[:0]
    if bases.sifts and sources.points.shape[1] not in _WORTH_SIFTING:
        listed = jobs[bases.rules[jobs[:, 2]] != DENSE]
        bases.rules[listed[:, 2]] = LISTED
    run = partial(_run_batch, sources, targets, bases, threads, halt)
    if not len(listed):
        return run(jobs, displacement_rows, pairs)
    from baryflow.transport.high import solve_listed  # It compiles on first use.

    fresh = bases.roots[listed[:, 2], 0] < 0
    if fresh.any():
        run(listed[fresh], 0, 0)
    tied = solve_listed(sources, targets, listed, fresh, bases, memories, threads, halt)
    outputs = run(jobs, displacement_rows, pairs)
    bases.rules[listed[tied, 2]] = TIED
    return outputs


def _run_batch(
    sources: Clouds,
    targets: Clouds,
    bases: Bases,
    threads: int,
    halt: Halt,
    jobs: NDArray[np.int64],
    displacement_rows: int,
    pairs: int,
) -> tuple[Floats, Floats, Floats]:
    count, dimension = len(jobs), sources.points.shape[1]
    displacements = np.empty((count, displacement_rows, dimension))
    outputs = displacements, np.empty((count, dimension)), np.empty(count)
    sifted_loop = optimise_sifted().address if bases.sifts and dimension in _WORTH_SIFTING else 0
    stages = first_basis().address, optimise_densely().address, sifted_loop
    tally = np.zeros(2, np.int64)
    next_batch = int(_pulse[0]) + 2  # This batch's leader beats once.

    def drain(leading: bool) -> bool:
        waiting = tally, _pulse, 0 if leading else next_batch
        return solve_batch(sources, targets, jobs, bases, stages, *outputs, *waiting, halt.flag)

    share(drain, min(threads, count), pairs * max(1, dimension / 16), halt)
    return outputs
