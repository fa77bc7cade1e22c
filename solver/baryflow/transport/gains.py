"""The gains that the simplex on shortlists maximises, from points or from a table of costs."""

import numpy as np

from baryflow.checks import Floats
from baryflow.transport.kernel.lanes import WIDTH
from baryflow.transport.kernel.listed.gains import ARC, GROUPS, PRODUCT, TABLE, Gains, copy_costs
from baryflow.transport.kernel.multiscale import Indices
from baryflow.transport.shortlists import Source
from baryflow.transport.threads import Halt

_EPSILON = 2.0**-52


def _padded(hubs: int) -> int:
    return -(-hubs // GROUPS) * GROUPS


def point_gains(hub_points: Floats, spoke_points: Floats, kind: int) -> Source:
    """Gains of any kind but TABLE. For PRODUCT each side should be centred."""
    if kind >= ARC:
        hub_points, spoke_points = (
            np.pad(side, ((0, 0), (0, 3 - side.shape[1]))) for side in (hub_points, spoke_points)
        )
    dimension = hub_points.shape[1]
    rounding, table = float(3 + np.sqrt(dimension)) * _EPSILON, np.empty((0, 0))

    def source(hubs: Indices, spokes: Indices, turned: bool) -> Gains:
        first, second = (hub_points[hubs], spoke_points[spokes])[:: -1 if turned else 1]
        points, filled = np.concatenate([first, second]), np.zeros((_padded(len(first)), dimension))
        filled[: len(first)] = first
        panels = filled.reshape(-1, WIDTH, dimension).transpose(0, 2, 1).copy()
        if kind != PRODUCT:
            axes, blur = (filled.T.copy(), 16 * rounding) if kind >= ARC else (table, rounding)
            return Gains(kind, len(first), points, panels, axes, np.zeros(len(points)), blur)
        size = np.sqrt(rounding * np.einsum("ik,ik->i", points, points))
        return Gains(PRODUCT, len(first), points, panels, table, size, 0.0)

    return source


def table_gains(
    costs: Floats, rows: Indices, columns: Indices, cap: float, scale: float, halt: Halt
) -> Source:
    """Minus `scale` times the costs among some rows and columns, none more than `cap`.

    The hubs are the rows, unless those are more.
    """
    hubs_are_rows = len(rows) <= len(columns)
    hub_lines, spoke_lines = (rows, columns)[:: 1 if hubs_are_rows else -1]

    def source(hubs: Indices, spokes: Indices, turned: bool) -> Gains:
        first, second = (hub_lines[hubs], spoke_lines[spokes])[:: -1 if turned else 1]
        table, nodes = np.zeros((len(second), _padded(len(first)))), len(first) + len(second)
        copy_costs(costs, first, second, hubs_are_rows != turned, cap, -scale, table, halt.flag)
        empty = np.empty((nodes, 0)), np.empty((0, 0, WIDTH))
        return Gains(TABLE, len(first), *empty, table, np.zeros(nodes), _EPSILON)

    return source
