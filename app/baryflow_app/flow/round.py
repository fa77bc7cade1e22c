"""A flow on a sphere, drawn on a globe, or on a circle, drawn on a dial. Both have radius one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from baryflow import Measure
from baryflow.checks import Floats
from baryflow.measure import SPHERE, alike
from baryflow_app.canvas.density import contours, profile
from baryflow_app.canvas.layers import Bounds, Labels, Layer, Lines, Segments
from baryflow_app.canvas.space import WINDOW, Camera
from baryflow_app.flow.display import on_surface
from baryflow_app.toolkit.text import number

_GRID_DEGREES = 30
_STEEPEST_VIEW = 60
_CLOSEST, _REGION = 1e-6, 0.4  # in radii. Inputs of such a reach fill the view.
_FAR_AWAY = 1000  # in radii, so that half of the globe is seen
# A dial's inputs lie on tracks inside its rim, and their densities rise outside it.
_TRACKS, _TRACK_WIDTH, _DENSITY_HEIGHT = 4, 0.06, 0.42
_TURN = np.linspace(0, 1, 241)[:, None]


def _unrolled(measure: Measure) -> Measure:
    """As seen from its mean: a flat measure of the ways from there."""
    centre = np.broadcast_to(measure.mean, measure.points.shape)
    return Measure(measure.geometry.towards(centre, measure.points), measure.masses)


def degrees(value: float, signs: str) -> str:
    value = round(float(value), 8)
    return f"{abs(value):.10g}°{signs[value < 0] if value % 180 else ''}"


def _round_step(least: float) -> float:
    steps = [digit * 10.0**power for power in range(-6, 1) for digit in (1, 2, 5)]
    return next((step for step in [*steps, 10, 15] if step >= least), _GRID_DEGREES)


class Globe:
    """Its camera faces the middle of `measures`, from close by if they cover only a region."""

    def __init__(self, measures: Sequence[Measure]) -> None:
        self._measures = measures

    @cached_property
    def _middle(self) -> Floats:
        return alike(self._measures[0], [measure.mean for measure in self._measures]).mean

    @cached_property
    def _places(self) -> Floats:
        return SPHERE.embed(np.vstack([measure.points for measure in self._measures]))

    @cached_property
    def _reach(self) -> float:
        """How far the view must reach from the middle, in radii."""
        places = self._places
        reach = 1.15 * float(
            np.linalg.norm(places - SPHERE.embed(self._middle[None]), axis=1).max()
        )
        return reach if _CLOSEST < reach < _REGION else 1.0

    @property
    def window(self) -> Bounds:
        return WINDOW if self._reach == 1 else (-self._reach, self._reach) * 2

    @property
    def camera(self) -> Camera:
        latitude, longitude = self._middle.round(0 if self._reach == 1 else 6).tolist()
        if self._reach == 1:
            latitude = min(max(latitude, -_STEEPEST_VIEW), _STEEPEST_VIEW)
        yaw = round((longitude + 270) % 360 - 180, 6)
        return Camera(yaw=yaw, pitch=latitude, distance=_FAR_AWAY, globe=True, gearing=self._reach)

    def _graticule(self) -> tuple[list[Floats], Floats, list[str]]:
        """The parallels and meridians in sight, and where each label lies, in degrees."""
        (latitude, longitude), reach = self._middle, np.degrees(self._reach)
        narrowing = max(np.cos(np.radians(latitude)), 1e-9)
        up, across = _round_step(reach / 2), _round_step(reach / 2 / narrowing)
        steps = np.arange(-12, 13)
        latitudes = (up * (round(latitude / up) + steps)).clip(-90, 90)
        longitudes = np.unique((across * (round(longitude / across) + steps) + 180) % 360 - 180)
        along = longitude + min(180, 12 * across) * np.linspace(-1, 1, 121)
        rising = np.linspace(latitudes[0], latitudes[-1], 61)
        latitudes = latitudes[np.abs(latitudes) < 90]
        paths = [np.column_stack([0 * along + at, along]) for at in latitudes]
        paths += [np.column_stack([rising, 0 * rising + at]) for at in longitudes]
        # The labels keep away from the middle, where the particles are.
        if self._reach == 1:
            level = latitude - np.copysign(45, latitude)
            sides = longitude + np.array([-52, 128])
        else:
            level = latitude - np.copysign(0.9 * reach, latitude)
            sides = longitude - np.array([0.85 * reach / narrowing])
        places = [(level, at) for at in longitudes] + [
            (at, side) for at in latitudes for side in sides
        ]
        texts = [degrees(at, "EW") for at in longitudes]
        texts += [degrees(at, "NS") for at in latitudes for _ in sides]
        return paths, np.array(places), texts

    def walls(self) -> list[Layer]:
        paths, sites, texts = self._graticule()
        places = SPHERE.embed(sites)
        clear = (
            cdist(places, self._places[:: len(self._places) // 2000 + 1]).min(axis=1)
            > 0.09 * self._reach
        )
        if self._reach < 1:
            clear &= np.abs(self.camera.project(places)).max(axis=1) < 0.95 * self._reach
        return [
            Lines(list(map(SPHERE.embed, paths)), "faint", 0.7, opacity=0.6, depth=-1),
            Labels(places[clear], list(compress(texts, clear)), opacity=0.8, depth=-1),
        ]

    def density(self, measure: Measure, smoothing: float) -> list[Lines]:
        """Contours, estimated on the map that keeps distances from the measure's middle."""

        def rolled(path: ArrayLike) -> Floats:
            ways = np.asarray(path)
            return SPHERE.embed(SPHERE.move(np.broadcast_to(measure.mean, ways.shape), ways))

        flat = contours(_unrolled(measure), smoothing=smoothing, least=1e-6, fill=0)
        return [replace(lines, paths=list(map(rolled, lines.paths))) for lines in flat]


class Dial:
    """Its densities are scaled so that the highest of `measures` just fits."""

    window: Bounds = (-1.5, 1.5, -1.5, 1.5)
    camera = None

    def __init__(self, measures: Sequence[Measure]) -> None:
        self._measures, self._space = tuple(measures), measures[0].geometry
        self._period = measures[0].period or 1
        self.rim = on_surface(self._space, self._period * _TURN)

    def marks(self) -> tuple[Floats, list[str]]:
        """Where on the rim the labels belong, and their texts."""
        fitting = (n for n in (8, 12, 7, 10, 6, 5) if self._period % n == 0)
        count = next(fitting, 4)
        values = self._period * np.arange(count) / count
        return on_surface(self._space, values[:, None]), [number(value, 4) for value in values]

    def walls(self) -> list[Layer]:
        places, texts = self.marks()
        inner = 1 - (min(len(self._measures), _TRACKS) + 1) * _TRACK_WIDTH
        return [
            Lines([self.rim], "faint", 1.2, depth=-1),
            Segments(places, inner * places, "faint", opacity=0.6, depth=-1),
            Labels((inner - 0.1) * places, texts, depth=14),
        ]

    def track(self, position: int, points: Floats) -> Floats:
        """Where the points of an input are drawn."""
        return (1 - (position % _TRACKS + 1) * _TRACK_WIDTH) * on_surface(self._space, points)

    def outline(self, measure: Measure, smoothing: float) -> Floats:
        heights = _wrapped_density(measure, smoothing) / _peak(self._measures, smoothing)
        return self.rim * (1 + _DENSITY_HEIGHT * heights.clip(max=1.15))[:, None]

    def curve(self, measure: Measure, smoothing: float, color: str) -> list[Lines]:
        path = self.outline(measure, smoothing)
        width, fill, depth = (2.5, 0.22, 4) if color == "accent" else (1.5, 0.14, 0)
        return [
            Lines([path, self.rim], color, 0, fill=fill, depth=depth),
            Lines([path], color, width, depth=depth),
        ]

    def density(self, measure: Measure, smoothing: float) -> list[Lines]:
        return self.curve(measure, smoothing, "accent")


def _wrapped_density(measure: Measure, smoothing: float) -> Floats:
    """At each step of `_TURN`."""
    period = measure.period or 1
    path = profile(_unrolled(measure), smoothing=smoothing, least=period / 120)
    ways = measure.geometry.towards(measure.mean, period * _TURN)
    return np.interp(ways + period * np.arange(-1, 2), *path.T).sum(axis=1)


@lru_cache(maxsize=8)
def _peak(measures: tuple[Measure, ...], smoothing: float) -> float:
    return max(_wrapped_density(measure, smoothing).max() for measure in measures)


def round_view(measures: Sequence[Measure]) -> Globe | Dial | None:
    """None for measures in a flat space."""
    if not measures or measures[0].space == "flat":
        return None
    return Globe(measures) if measures[0].space == "sphere" else Dial(measures)
