"""Masses on the bins of a line as curves, unsmoothed: the area over a bin is its mass.

Histograms are recognised by their points and masses alone, so they stay curves wherever they
came from.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baryflow import Measure
from baryflow.checks import Floats

# Up to so many bins are drawn as steps, and more as a line through their centres.
_MOST_STEPS = 64
_MOST_VERTICES = 3000
# A gap this many times a particle's other gap is empty space, not thin mass.
_EMPTY_GAP = 4
# In bins. Far beyond it, float64 could not tell a bin's edges apart.
_LONGEST_GAP = 1e9


@dataclass(frozen=True, eq=False)
class Bins:
    """Rising `centres`, and the whole number of each. Bins that a file left out are counted."""

    centres: Floats
    numbers: Floats

    @classmethod
    def under(cls, measure: Measure) -> "Bins":
        centres = np.sort(measure.points[:, 0])
        steps = np.diff(centres)
        counts = np.round(steps / np.median(steps)) if _is_even(steps) else np.ones(len(steps))
        return cls(centres, np.append(0, np.cumsum(counts.clip(max=_LONGEST_GAP))))

    def curve(self, measure: Measure) -> Floats:
        """The density of a measure that stands on these bins, from the axis back to it."""
        edges = np.union1d(self.numbers - 0.5, self.numbers + 0.5)
        masses = np.zeros(len(edges) - 1)
        order = measure.points[:, 0].argsort()
        masses[np.searchsorted(edges, self.numbers - 0.5)] = measure.masses[order]
        return self._path(edges, masses)

    def gathered(self, particles: Measure) -> Floats:
        """The density of particles in these bins, which go on as far as the particles do.

        Counting them would give a comb. A particle stands for the mass halfway to each neighbour,
        and for no less than a bin's width, as a point of a histogram does.
        """
        order = particles.points[:, 0].argsort()
        places = _extended(particles.points[order, 0], self.centres, self.numbers)
        gaps = np.pad(np.diff(places), 1, "edge") if len(places) > 1 else np.zeros(2)
        before, after = gaps[:-1], gaps[1:]
        starts = places - np.minimum(before, _EMPTY_GAP * after).clip(min=1) / 2
        ends = places + np.minimum(after, _EMPTY_GAP * before).clip(min=1) / 2
        knots = np.append(starts, ends)
        slopes = particles.masses[order] / (ends - starts)
        rising = knots.argsort()
        knots, density = knots[rising], np.cumsum(np.append(slopes, -slopes)[rising])
        below = np.append(0, np.cumsum(density[:-1] * np.diff(knots)))
        # The density is constant between knots, so only the bins around them need edges.
        edges = np.union1d(np.floor(knots + 0.5) - 0.5, np.ceil(knots + 0.5) - 0.5)
        return self._path(edges, np.diff(np.interp(edges, knots, below)).clip(min=0))

    def _path(self, edges: Floats, masses: Floats) -> Floats:
        x = _extended(edges, self.numbers, self.centres)
        widths = np.diff(x)
        heights = np.divide(masses, widths, out=np.zeros(len(masses)), where=widths > 0)
        # A stretch has a vertex at each edge, or at the centres of its outer bins.
        inset = 0 if len(self.centres) <= _MOST_STEPS else 0.5
        places = np.column_stack([edges[:-1] + inset, edges[1:] - inset]).ravel()
        path = np.column_stack([_extended(places, self.numbers, self.centres), heights.repeat(2)])
        path = path[np.append(True, np.diff(path, axis=0).any(axis=1))]
        return np.vstack([(x[0], 0), _thinned(path), (x[-1], 0)])


def bins_of(measures: Sequence[Measure], position: int) -> Bins | None:
    """The bins of one of these 1-D measures, or None if it is a sample.

    A histogram has unequal masses on a grid, or stands on the same points as a neighbour in the
    list while one of the two has. Dragging either along the line does not change that.
    """
    measure = measures[position]
    near = measures[max(position - 1, 0) : position + 2]
    alike = [other for other in near if _is_shifted(other, measure)]
    if not any(np.ptp(other.masses) for other in alike):
        return None
    steps = np.diff(np.sort(measure.points[:, 0]))
    if not steps.all() or not (len(alike) > 1 or _is_even(steps) or _is_gradual(steps)):
        return None
    return Bins.under(measure)


def finest_bins(measures: Sequence[Measure]) -> Bins | None:
    """The bins of the longest histogram among these 1-D measures, for their barycenter."""
    longest = sorted(range(len(measures)), key=lambda position: -len(measures[position]))
    weighted = (position for position in longest if np.ptp(measures[position].masses))
    return next(filter(None, (bins_of(measures, position) for position in weighted)), None)


def _is_shifted(one: Measure, other: Measure) -> bool:
    return len(one) == len(other) and bool(
        np.ptp(one.points - other.points) <= 1e-9 * np.ptp(one.points)
    )


def _is_even(steps: Floats) -> bool:
    """Whether most steps are the least one, up to the rounding in a file."""
    return bool(np.median(steps) < 1.1 * steps.min())


def _is_gradual(steps: Floats) -> bool:
    """Whether most steps are like the one before, as on a logarithmic scale."""
    return len(steps) > 3 and bool(np.quantile(np.abs(np.diff(np.log(steps))), 0.75) < 0.3)


def _extended(x: Floats, known: Floats, values: Floats) -> Floats:
    """Linear interpolation that goes on past both ends."""
    left = (np.searchsorted(known, x) - 1).clip(0, len(known) - 2)
    slopes = (values[left + 1] - values[left]) / (known[left + 1] - known[left])
    return values[left] + slopes * (x - known[left])


def _thinned(path: Floats) -> Floats:
    """The lowest and the highest vertex of each short run, so that no peak is lost."""
    if len(path) <= _MOST_VERTICES:
        return path
    size = -(-2 * len(path) // _MOST_VERTICES)
    runs = np.pad(path[:, 1], (0, -len(path) % size), "edge").reshape(-1, size)
    firsts = size * np.arange(len(runs))
    return path[np.union1d(firsts + runs.argmin(axis=1), firsts + runs.argmax(axis=1))]
