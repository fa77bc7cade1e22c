"""The stages of a solve, which are compiled apart and called by address.

They are `first_basis` and the two simplex loops. Each takes:

- the numbers of hubs, nodes and axes, and the root;
- two integers of its own;
- the points, the tree as `parent` and `flow`, and the halt flag.

A loop's own integers are the number of hubs that were pooled into these, and whether they are a
coarse level. It improves the tree, which is feasible whenever it returns.
"""

import numpy as np
from numba import types
from numpy.typing import NDArray

from baryflow.transport.kernel.jit import hot
from baryflow.transport.kernel.lanes import call

# A loop returns how it solved the problem: TIED is SIFTED, where other plans may be as good.
# A LISTED problem gets its tree from Python, by the simplex on shortlists.
DENSE, SIFTED, TIED, LISTED = 1, 2, 3, 4

_ARRAYS = types.float64, types.uint32, types.int64, types.int64
STAGE = types.int64(*[types.int64] * 6, *map(types.CPointer, _ARRAYS))


@hot
def run_stage(
    address: int,
    hubs: int,
    root: int,
    own: tuple[int, int],
    points: NDArray[np.float64],
    parent: NDArray[np.uint32],
    flow: NDArray[np.int64],
    halt: NDArray[np.int64],
) -> int:
    nodes, dimension = points.shape
    result = call(address, hubs, nodes, dimension, root, own[0], own[1], points, parent, flow, halt)
    if result == 0:  # All that a C function can say of an exception
        raise MemoryError
    return result
