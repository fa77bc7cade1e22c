"""Solve many transport problems in one call. Threads that share a batch share its work."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from baryflow.transport.kernel.jit import entry, hot, routine, wide
from baryflow.transport.kernel.lanes import count_up, peek
from baryflow.transport.kernel.multiscale import Indices, Units, kd_order
from baryflow.transport.kernel.pricing import Floats
from baryflow.transport.kernel.readout import list_arcs, summarise
from baryflow.transport.kernel.stages import DENSE, LISTED, run_stage
from baryflow.transport.kernel.units import to_crumbs

_SPINS = 4_000_000  # A millisecond or two.
SKETCH_AXES = 3  # The first basis is found from this many coordinates.


class Clouds(NamedTuple):
    """Point clouds laid end to end; cloud k is rows `starts[k]:starts[k + 1]`."""

    points: Floats
    masses: Floats
    starts: NDArray[np.int64]


class Bases(NamedTuple):
    """All that is kept between solves, by node, laid end to end like `Clouds`."""

    order: Indices  # the node's row in its cloud
    parent: Indices
    flow: Units
    starts: NDArray[np.int64]
    roots: NDArray[np.int64]  # by problem: its root hub and sink spoke; -1 before its first solve
    rules: NDArray[np.int64]  # by problem: DENSE, SIFTED, TIED or LISTED
    sifts: bool  # whether any problem is large enough to be sifted or listed


@hot
def _most_central(points: Floats, order: Indices, mean: Floats) -> int:
    """The node nearest the mean. Unlike the mean, it stays in the bulk if there is an outlier."""
    for k in range(len(mean)):
        mean[k] = 0.0
    for v in range(len(points)):
        for k in range(len(mean)):
            mean[k] += points[v, k]
    for k in range(len(mean)):
        mean[k] /= len(points)
    central, least = 0, np.inf
    for v in range(len(points)):
        distance, row = 0.0, order[v]
        for k in range(len(mean)):
            distance += (points[row, k] - mean[k]) ** 2
        if distance < least:
            central, least = v, distance
    return central


@hot
def _arrange(points: Floats, order: Indices, origin: int, arranged: Floats) -> None:
    """Copy points into node order, around one of them. No translation changes the plan."""
    centre = order[origin]
    if points.shape[1] == 2:
        x, y = points[centre, 0], points[centre, 1]
        for v in range(len(order)):
            arranged[v, 0], arranged[v, 1] = points[order[v], 0] - x, points[order[v], 1] - y
        return
    for v in range(len(order)):
        row = order[v]
        for k in range(points.shape[1]):
            arranged[v, k] = points[row, k] - points[centre, k]


@routine
def _sketch(hub_points: Floats, spoke_points: Floats) -> Floats:
    """Both sides, reduced to the few axes along which both are widest."""
    hubs, dimension = hub_points.shape
    width = np.empty(dimension)
    for k in range(dimension):
        hub_width = spoke_width = 0.0
        for v in range(1, min(hubs, 32)):
            hub_width += abs(hub_points[v * hubs // min(hubs, 32), k] - hub_points[0, k])
        for v in range(1, 32):
            spoke_width += abs(spoke_points[v * len(spoke_points) // 32, k] - spoke_points[0, k])
        width[k] = hub_width * spoke_width
    sketch = np.empty((hubs + len(spoke_points), min(dimension, SKETCH_AXES)))
    for k in range(sketch.shape[1]):
        axis = 0
        for other in range(dimension):
            axis = other if width[other] > width[axis] else axis
        width[axis] = -1.0
        for v in range(len(sketch)):
            sketch[v, k] = hub_points[v, axis] if v < hubs else spoke_points[v - hubs, axis]
    return sketch


@hot
def _soon_reaches(counter: NDArray[np.int64], goal: int) -> bool:
    """Spin briefly: waking a thread that slept can take longer than a whole batch."""
    for _ in range(_SPINS):  # noqa: SIM110 (Numba does not compile generator expressions)
        if peek(counter) >= goal:
            return True
    return False


@hot
def _sign_off(tally: NDArray[np.int64], jobs: int, pulse: NDArray[np.int64], until: int) -> bool:
    """Whether every job is finished.

    An assistant stays awake for the next batch. It leaves once the leader is back in compiled
    code, so that it finds the GIL free.
    """
    if until:
        _soon_reaches(pulse, until)
        return False
    finished = _soon_reaches(tally[1:], jobs)
    if not finished:
        count_up(pulse)  # The leader will sleep until the assistants return.
    return finished


@entry
def solve_batch(
    sources: Clouds,
    targets: Clouds,
    jobs: NDArray[np.int64],
    bases: Bases,
    stages: tuple[int, int, int],
    displacements: Floats,
    shifts: Floats,
    shape_costs: Floats,
    tally: NDArray[np.int64],
    pulse: NDArray[np.int64],
    until: int,
    halt: NDArray[np.int64],
) -> bool:
    """Solve each job (source cloud, target cloud, basis), filling that row of the outputs.

    `stages` are the addresses of `first_basis` and of the two loops. `displacements` may have no
    rows. `tally` counts the jobs that all threads have taken and finished. A leading thread passes
    `until=0` and beats `pulse`; an assistant passes the count of beats to wait for. Once `halt[0]`
    is set the call returns, and the outputs mean nothing. A new LISTED problem only has its nodes
    ordered and their crumbs put in `flow`; a later call reads out the tree that it was given.
    """
    if not until:
        count_up(pulse)
    dimension, (first_basis, dense_loop, sifted_loop) = sources.points.shape[1], stages
    while not peek(halt):
        job = count_up(tally)
        if job >= len(jobs):
            return _sign_off(tally, len(jobs), pulse, until)
        rows = slice(sources.starts[jobs[job, 0]], sources.starts[jobs[job, 0] + 1])
        source, hub_masses = sources.points[rows], sources.masses[rows]
        rows = slice(targets.starts[jobs[job, 1]], targets.starts[jobs[job, 1] + 1])
        target, spoke_masses = targets.points[rows], targets.masses[rows]
        hub_points, spoke_points = source, target
        if len(source) > len(target):
            hub_points, spoke_points = target, source
            hub_masses, spoke_masses = spoke_masses, hub_masses
        basis = jobs[job, 2]
        rows = slice(bases.starts[basis], bases.starts[basis + 1])
        order, parent, flow = bases.order[rows], bases.parent[rows], bases.flow[rows]
        hubs, nodes = len(hub_points), len(order)
        loop = dense_loop if bases.rules[basis] == DENSE else sifted_loop

        if bases.roots[basis, 0] < 0:
            sketch = _sketch(hub_points, spoke_points)
            arranged, mean = np.empty(sketch.shape), np.empty(sketch.shape[1])
            for side in range(2):
                rows = slice(hubs, nodes) if side else slice(0, hubs)
                kd_order(sketch[rows], order[rows])
                bases.roots[basis, side] = _most_central(sketch[rows], order[rows], mean)
                _arrange(sketch[rows], order[rows], bases.roots[basis, side], arranged[rows])
            root, sink = bases.roots[basis, 0], hubs + bases.roots[basis, 1]
            to_crumbs(hub_masses, spoke_masses, order, sink, flow)
            if bases.rules[basis] == LISTED:
                count_up(tally[1:])
                continue
            run_stage(first_basis, hubs, root, (loop, wide(0)), arranged, parent, flow, halt)

        root, points = bases.roots[basis, 0], np.empty((nodes, dimension))
        if bases.rules[basis] != LISTED:
            _arrange(hub_points, order[:hubs], root, points[:hubs])
            _arrange(spoke_points, order[hubs:], bases.roots[basis, 1], points[hubs:])
            own = hubs, wide(0)
            bases.rules[basis] = run_stage(loop, hubs, root, own, points, parent, flow, halt)

        arc_rows, arc_columns = np.empty(nodes, np.uint32), np.empty(nodes, np.uint32)
        masses, sent = np.empty(nodes), np.empty(len(source))
        moves = displacements[job] if displacements.shape[1] else points[: len(source)]
        list_arcs(len(source), order, parent, flow, arc_rows, arc_columns, masses)
        plan = source, target, arc_rows, arc_columns, masses, moves, shifts[job], sent
        # Inlined with a constant, the loops over two axes unroll instead of being all overhead.
        if dimension == 2:
            shape_costs[job] = summarise(wide(2), *plan)
        else:
            shape_costs[job] = summarise(dimension, *plan)
        count_up(tally[1:])
    return False
