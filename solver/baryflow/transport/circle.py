"""Where to cut a circle, so that its plan is that of a line.

An optimal plan keeps the order around the circle. So it sends the mass at the quantile u of one
side to the quantile u + θ of the other, and its cost is convex in the turn θ. This only gives the
simplex its start, but from any other it would need hundreds of rounds.
"""

import numpy as np

from baryflow.checks import Floats
from baryflow.measure import Measure

_HALVINGS = 48
WORTH_CUTTING = 400  # points on both sides together


def unrolled(points: Floats, masses: Floats, measure: Measure, p: int) -> tuple[Floats, Floats]:
    """The ranks of `points` and of the points of `measure`, counted from the best cut."""
    period = measure.period or 1
    turns = [side[:, 0] / period % 1 for side in (points, measure.points)]
    orders = [side.argsort(kind="stable") for side in turns]
    x, y = (side[order] for side, order in zip(turns, orders, strict=True))
    rising, ends = masses[orders[0]].cumsum(), measure.masses[orders[1]].cumsum()
    following = np.append(y[1:], y[0] + 1)

    def partners(turn: float) -> tuple[Floats, np.ndarray, Floats]:
        """Across from each boundary in `measure`: the laps made, the point, and the quantile."""
        laps, quantiles = np.divmod(ends - turn, 1)
        return laps, rising.searchsorted(quantiles).clip(max=len(x) - 1), quantiles

    low, high = -1.0, 1.0
    for _ in range(_HALVINGS):
        laps, at, _ = partners(turn := (low + high) / 2)
        slope = (np.abs(following - x[at] - laps) ** p - np.abs(y - x[at] - laps) ** p).sum()
        low, high = (low, turn) if slope > 0 else (turn, high)

    # At the best turn two boundaries meet, and no mass crosses there.
    _, at, quantiles = partners(high)
    column = int((rising[at] - quantiles).argmin())
    ranks = np.empty((len(x), 1)), np.empty((len(y), 1))
    for side, order, cut in zip(ranks, orders, (at[column], column), strict=True):
        side[np.roll(order, -cut - 1), 0] = np.arange(len(side)) / len(side)
    return ranks
