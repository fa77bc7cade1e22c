"""Large problems above three dimensions, whose trees the simplex on shortlists finds."""

import numpy as np
from numpy.typing import NDArray

from baryflow.transport.gains import point_gains
from baryflow.transport.kernel.batch import Bases, Clouds
from baryflow.transport.kernel.listed.gains import PRODUCT
from baryflow.transport.listed import Basis, ListedSimplex, Memory
from baryflow.transport.threads import Halt, share

_ALWAYS_LONG = 10**9


def solve_listed(
    sources: Clouds,
    targets: Clouds,
    jobs: NDArray[np.int64],
    fresh: NDArray[np.bool_],
    bases: Bases,
    memories: dict[int, Memory] | None,
    threads: int,
    halt: Halt,
) -> NDArray[np.bool_]:
    """Make each job's tree optimal, and say for which of them another may be as good.

    Threads take whole jobs, and those that are left over help with the passes over all pairs.
    """
    tied, waiting = np.zeros(len(jobs), bool), iter(range(len(jobs)))
    working = min(threads, len(jobs))

    def drain(_leading: bool) -> None:
        for job in waiting:
            source, target, number = jobs[job]
            sides = sorted(
                [_cloud(sources, source), _cloud(targets, target)], key=lambda s: len(s[1])
            )
            nodes, hubs = slice(*bases.starts[number : number + 2]), len(sides[0][1])
            order, origins = bases.order[nodes], bases.roots[number]
            basis = Basis(hubs, int(origins[0]), bases.parent[nodes], bases.flow[nodes])
            points, masses = [], []
            for (places, shares), rows, origin in zip(
                sides, np.split(order, [hubs]), origins, strict=True
            ):
                points.append(places[rows] - places[rows[origin]])
                masses.append(shares[rows])
            simplex = ListedSimplex(
                point_gains(points[0], points[1], PRODUCT), basis, threads // working, halt
            )
            if fresh[job]:
                simplex.plant(*masses)
            elif memories and number in memories:
                simplex.recall(memories[number])
            simplex.optimise()
            if memories is not None:
                memories[number] = simplex.memory()
            tied[job] = simplex.has_ties()

    share(drain, working, _ALWAYS_LONG, halt)
    return tied


def _cloud(clouds: Clouds, number: int) -> tuple[NDArray, NDArray]:
    rows = slice(*clouds.starts[number : number + 2])
    return clouds.points[rows], clouds.masses[rows]
