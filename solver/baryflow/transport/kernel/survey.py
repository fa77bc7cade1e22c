"""The sizes of many clouds, in one pass. NumPy would take longer than a small flow."""

import numpy as np

from baryflow.transport.kernel.batch import Clouds
from baryflow.transport.kernel.jit import entry, hot, wide
from baryflow.transport.kernel.pricing import Floats

_PROBES = 32


@hot
def _insert(ordered: Floats, count: int, value: float) -> None:
    while count and ordered[count - 1] > value:
        ordered[count] = ordered[count - 1]
        count -= 1
    ordered[count] = value


@hot
def _width_of_bulk(points: Floats, axis: int, probes: Floats, gaps: Floats) -> float:
    """How wide the cloud would be if every gap along the axis were the median one."""
    for k in range(_PROBES):
        _insert(probes, k, points[k * len(points) // _PROBES, axis])
    count = 0
    for k in range(1, _PROBES):
        gap = probes[k] - probes[k - 1]
        if gap > 1e-12 * abs(probes[k]):  # Anything less is one point, repeated.
            _insert(gaps, wide(count), gap)
            count += 1
    return _PROBES * gaps[count // 2] if count else np.inf


@entry
def survey(clouds: Clouds) -> Floats:
    """Rows, by cloud: mean distance from the mean, norm of the mean, extent, width of the bulk."""
    dimension = clouds.points.shape[1]
    sizes = np.empty((4, len(clouds.starts) - 1))
    mean, low, high = np.empty(dimension), np.empty(dimension), np.empty(dimension)
    probes, gaps = np.empty(_PROBES), np.empty(_PROBES)
    for n in range(sizes.shape[1]):
        rows = slice(clouds.starts[n], clouds.starts[n + 1])
        points, masses = clouds.points[rows], clouds.masses[rows]
        for k in range(dimension):
            mean[k], low[k], high[k] = 0.0, np.inf, -np.inf
        for j in range(len(points)):
            for k in range(dimension):
                mean[k] += masses[j] * points[j, k]
                low[k], high[k] = min(low[k], points[j, k]), max(high[k], points[j, k])
        spread, offset, widest = 0.0, 0.0, 0
        for j in range(len(points)):
            squared = 0.0
            for k in range(dimension):
                squared += (points[j, k] - mean[k]) ** 2
            spread += masses[j] * np.sqrt(squared)
        for k in range(dimension):
            offset += mean[k] ** 2
            widest = k if high[k] - low[k] > high[widest] - low[widest] else widest
        sizes[0, n], sizes[1, n], sizes[2, n] = spread, np.sqrt(offset), high[widest] - low[widest]
        sizes[3, n] = _width_of_bulk(points, wide(widest), probes, gaps)
    return sizes
