"""The gradient of F in the particles' masses: the weighted mean of the plans' dual potentials.

Unlike a trade between two cells, it sees mass that is passed along a chain of particles, by a
different chain in each input. With many inputs that is where nearly all the gain lies.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from baryflow.checks import Floats
from baryflow.flow.free_masses.cells import Cells, neighbours


def mass_slopes(cells: Cells, points: Floats) -> Floats | None:
    """∂F/∂vᵢ up to a constant; None if a plan falls into pieces, which is a kink of F.

    Along each arc of a plan, the two ends' potentials add up to the arc's cost, so they follow
    from a walk over its tree. The particles' mean is taken to be the right one, as it is after
    any full step.
    """
    inputs, size = cells.inputs, len(points)
    count = len(inputs.shares)
    # One node for each input's copy of a particle, one for each point, and a root above all.
    copies, ends = cells.source * size + cells.cell, count * size + cells.point
    root = count * size + len(inputs.points)
    tails, heads = np.append(copies, np.arange(count) * size), np.append(ends, [root] * count)
    graph = coo_array((np.ones(len(tails)), (tails, heads)), (root + 1, root + 1)).tocsr()
    reached, parents = breadth_first_order(graph, root, directed=False)
    if np.count_nonzero(reached < count * size) < count * size:
        return None

    masses = np.bincount(cells.cell, cells.mass) / count
    gaps = (points - masses @ points)[cells.cell] - inputs.points[cells.point]
    costs, rises = np.vecdot(gaps, gaps), np.zeros(root + 1)
    down, up = parents[copies] == ends, parents[ends] == copies
    rises[copies[down]], rises[ends[up]] = costs[down], -costs[up]
    parents[parents < 0] = root
    while (parents != root).any():  # Each pass doubles the stretch of path that is summed.
        rises, parents = rises + rises[parents], parents[parents]
    return inputs.shares @ rises[: count * size].reshape(count, size)


def to_anywhere(_points: Floats, masses: Floats, slopes: Floats) -> Floats:
    """The relative change of each mass down the plain gradient, with a typical size of one."""
    falls = masses @ slopes - slopes
    return falls / (masses @ np.abs(falls) or 1.0)


def to_neighbours(points: Floats, masses: Floats, slopes: Floats) -> Floats:
    """The relative change of each mass, when mass flows to neighbours of lower slope.

    Moving mass far costs more than the slopes show. On thin shapes this is the better direction.
    """
    pairs, gaps = neighbours(points)
    first, second = pairs.T
    ease = np.minimum(masses[first], masses[second]) / np.where(gaps > 0, gaps, np.inf)
    flows = ease * (slopes[first] - slopes[second])
    changes = np.bincount(second, flows, len(points)) - np.bincount(first, flows, len(points))
    return changes / masses * (len(points) / len(pairs))
