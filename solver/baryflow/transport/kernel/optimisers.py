"""The calling convention of the two simplex loops, which are compiled apart from their callers.

An optimiser improves the tree in `parent` and `flow`, which is feasible whenever it returns. It
takes the numbers of hubs, nodes and axes, the root, the number of hubs that were pooled into these,
and whether they are a coarse level; then the points, the tree and the halt flag.
"""

import numpy as np
from numba import types
from numpy.typing import NDArray

from baryflow.transport.kernel.jit import hot
from baryflow.transport.kernel.lanes import call

# How a problem is solved. A sifted solve says TIED if other plans may be as good as its own.
DENSE, SIFTED, TIED = 1, 2, 3

_ARRAYS = types.float64, types.uint32, types.int64, types.int64
OPTIMISER = types.int64(*[types.int64] * 6, *map(types.CPointer, _ARRAYS))


@hot
def optimise(
    address: int,
    hubs: int,
    root: int,
    fine_hubs: int,
    coarse: int,
    points: NDArray[np.float64],
    parent: NDArray[np.uint32],
    flow: NDArray[np.int64],
    halt: NDArray[np.int64],
) -> int:
    """Run the optimiser at an address, and return how it solved the problem."""
    nodes, dimension = points.shape
    rule = call(
        address, hubs, nodes, dimension, root, fine_hubs, coarse, points, parent, flow, halt
    )
    if rule == 0:  # All that a C function can say of an exception
        raise MemoryError
    return rule
