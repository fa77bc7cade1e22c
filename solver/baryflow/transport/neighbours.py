"""Grouping points that lie close together, in up to three dimensions."""

import numpy as np
from numpy.typing import NDArray

from baryflow.checks import Floats
from baryflow.measure import Measure
from baryflow.transport.kernel.multiscale import find_kd_order
from baryflow.transport.packing import pack

MERGED = 4  # points into one


def in_kd_order(points: Floats) -> NDArray[np.uint32]:
    """An order of the points in which each aligned run of 2ᵏ is a compact group."""
    order = np.empty(len(points), np.uint32)
    find_kd_order(points, order)
    return order


def merge_neighbours(measure: Measure) -> Measure:
    """A coarser measure, with each group of neighbours at its centre of mass."""
    points, masses, _ = pack([measure])
    order, starts = in_kd_order(points), np.arange(0, len(points), MERGED)
    masses = masses[order]
    totals = np.add.reduceat(masses, starts)
    moments = np.add.reduceat((points[order] - points[0]) * masses[:, None], starts)
    return Measure(points[0] + moments / totals[:, None], totals)
