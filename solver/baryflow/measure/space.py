"""Where points live: in a flat space, on a sphere or on a circle.

A flow asks three things of its space: what a move costs, the way from one point `towards` another,
and where a point ends if it is to `move` along such a way. A way has the shape of a point, and its
length is the distance in the user's units.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from baryflow.checks import Floats
from baryflow.errors import InputError


@dataclass(frozen=True)
class Flat:
    name, period, phrase, radius = "flat", None, "in a flat space", 1.0

    @property
    def keywords(self) -> dict[str, Any]:
        """What puts a `Measure` in this space."""
        return {}

    def check(self, points: Floats) -> None:
        pass

    def towards(self, starts: Floats, ends: Floats) -> Floats:
        return ends - starts

    def move(self, points: Floats, ways: Floats) -> Floats:
        return points + ways

    def embed(self, points: Floats) -> Floats:
        """Vectors whose straight distances rank neighbours rightly, and that can be averaged."""
        return points

    def place(self, vectors: Floats) -> Floats:
        """The points that lie nearest to such vectors."""
        return vectors

    def lengths(self, starts: Floats, ends: Floats) -> Floats:
        """The distance of every pair, (n, m)."""
        from scipy.spatial.distance import cdist

        return cdist(starts, ends)


class Round(ABC):
    """Its points are embedded as unit vectors, and `radius` turns their angles into distances."""

    @property
    @abstractmethod
    def radius(self) -> float: ...

    @abstractmethod
    def embed(self, points: Floats) -> Floats: ...

    def lengths(self, starts: Floats, ends: Floats) -> Floats:
        from scipy.spatial.distance import cdist

        first, second = self.embed(starts), self.embed(ends)
        return 2 * self.radius * np.arctan2(cdist(first, second), cdist(first, -second))


@dataclass(frozen=True)
class Sphere(Round):
    """Points are latitude and longitude, and ways lead north and east. All are in degrees."""

    name, period, phrase, radius = "sphere", None, "on a sphere", 180 / np.pi

    @property
    def keywords(self) -> dict[str, Any]:
        return {"space": self.name}

    def check(self, points: Floats) -> None:
        if points.shape[1] != 2:
            raise InputError(
                f"a point on a sphere is a latitude and a longitude, but these are "
                f"{points.shape[1]}-D"
            )
        if (beyond := np.flatnonzero(np.abs(points[:, 0]) > 90)).size:
            raise InputError(
                f"the latitude in row {beyond[0]} is {points[beyond[0], 0]:g}, beyond ±90; "
                "latitude comes first, unless the columns are named"
            )

    def towards(self, starts: Floats, ends: Floats) -> Floats:
        # In terms of differences, which keep their digits between near points.
        (here, _), (there, _), (rise, turn) = np.radians([starts.T, ends.T, (ends - starts).T])
        sag = 2 * np.cos(there) * np.sin(turn / 2) ** 2
        north, east = np.sin(rise) + np.sin(here) * sag, np.cos(there) * np.sin(turn)
        arcs = np.degrees(np.arctan2(np.hypot(north, east), np.cos(rise) - np.cos(here) * sag))
        bearings = np.arctan2(east, north)  # To the opposite point, any will do.
        return np.column_stack([arcs * np.cos(bearings), arcs * np.sin(bearings)])

    def move(self, points: Floats, ways: Floats) -> Floats:
        north, east = self.embed(points + np.array([90, 0])), self.embed(points * [0, 1] + [0, 90])
        ways = np.radians(ways)
        angles = np.hypot(*ways.T)[:, None]
        along = np.sinc(angles / np.pi) * (ways[:, :1] * north + ways[:, 1:] * east)
        return self.place(np.cos(angles) * self.embed(points) + along)

    def embed(self, points: Floats) -> Floats:
        latitudes, longitudes = np.radians(points.T)
        across = np.cos(latitudes)
        return np.column_stack(
            [across * np.cos(longitudes), across * np.sin(longitudes), np.sin(latitudes)]
        )

    def place(self, vectors: Floats) -> Floats:
        x, y, z = vectors.T
        return np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))


@dataclass(frozen=True)
class Circle(Round):
    """Numbers that differ by a `period` are the same point. Results lie from 0 to `period`."""

    period: float
    name = "circle"

    @property
    def phrase(self) -> str:
        return f"on a circle of period {self.period:.10g}"

    @property
    def radius(self) -> float:
        return self.period / (2 * np.pi)

    @property
    def keywords(self) -> dict[str, Any]:
        return {"period": self.period}

    def check(self, points: Floats) -> None:
        if points.shape[1] != 1:
            raise InputError(
                f"a point on a circle is one number, but these are {points.shape[1]}-D"
            )

    def towards(self, starts: Floats, ends: Floats) -> Floats:
        gaps = ends - starts
        return gaps - self.period * np.round(gaps / self.period)

    def move(self, points: Floats, ways: Floats) -> Floats:
        # Twice, as a tiny negative number is first rounded to the period itself.
        return (points + ways) % self.period % self.period

    def embed(self, points: Floats) -> Floats:
        angles = points % self.period / self.radius
        return np.hstack([np.cos(angles), np.sin(angles)])

    def place(self, vectors: Floats) -> Floats:
        turned = self.radius * np.arctan2(vectors[:, 1:], vectors[:, :1])
        return self.move(np.zeros_like(turned), turned)


Space = Flat | Sphere | Circle
FLAT, SPHERE = Flat(), Sphere()


def choose_space(name: object, period: object) -> Space:
    """The space that a measure's `space` and `period` stand for."""
    if not isinstance(name, str | None) or name not in (None, "flat", "sphere", "circle"):
        raise InputError(f"space must be flat, sphere or circle, not {name!r}")
    if period is None and name != "circle":
        return SPHERE if name == "sphere" else FLAT
    if name in ("flat", "sphere"):
        raise InputError(f"a period makes a circle, so the space cannot also be {name}")
    if period is None:
        raise InputError("a circle needs its period, such as 24 for hours or 360 for degrees")
    if (
        isinstance(period, bool)
        or not isinstance(period, Real)
        or not 1e-150 < float(period) < 1e150
    ):
        raise InputError(f"period must be a positive number, not {period!r}")
    return Circle(float(period))
