"""A flow on a sphere, drawn on a globe, or on a circle, drawn on a dial. Both have radius one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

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
_FAR_AWAY = 1000  # in radii, so that half of the globe is seen
# A dial's inputs lie on tracks inside its rim, and their densities rise outside it.
_TRACKS, _TRACK_WIDTH, _DENSITY_HEIGHT = 4, 0.06, 0.42
_TURN = np.linspace(0, 1, 241)[:, None]


def _unrolled(measure: Measure) -> Measure:
    """As seen from its mean: a flat measure of the ways from there."""
    centre = np.broadcast_to(measure.mean, measure.points.shape)
    return Measure(measure.geometry.towards(centre, measure.points), measure.masses)


def degrees(value: int, signs: str) -> str:
    return f"{abs(value)}°{signs[value < 0] if value % 180 else ''}"


class Globe:
    """Its camera faces the middle of `measures`."""

    window: Bounds = WINDOW

    def __init__(self, measures: Sequence[Measure]) -> None:
        middles = np.array([measure.mean for measure in measures])
        self.middle = alike(measures[0], middles).mean.round()
        latitude, longitude = self.middle.tolist()
        yaw, pitch = (
            (longitude + 270) % 360 - 180,
            np.clip(latitude, -_STEEPEST_VIEW, _STEEPEST_VIEW),
        )
        self.camera = Camera(yaw=yaw, pitch=float(pitch), distance=_FAR_AWAY, globe=True)

    def graticule(self) -> tuple[list[Floats], Floats, list[str]]:
        """The parallels and meridians, and where each label lies, in degrees."""
        latitudes, longitudes = range(-60, 61, _GRID_DEGREES), range(-150, 181, _GRID_DEGREES)
        along = np.arange(0, 361, 3.0)
        paths = [np.column_stack([0 * along + at, along]) for at in latitudes]
        paths += [np.column_stack([along[::2] / 2 - 90, 0 * along[::2] + at]) for at in longitudes]
        # Half-way between two meridians, clear of their own labels.
        beside = _GRID_DEGREES * (self.middle[1] // _GRID_DEGREES + 0.5)
        places = [(0, at) for at in longitudes]
        texts = [degrees(at, "EW") for at in longitudes]
        for at in filter(None, latitudes):
            places += [(at, beside), (at, beside + 180)]
            texts += [degrees(at, "NS")] * 2
        return paths, np.array(places, dtype=np.float64), texts

    def walls(self) -> list[Layer]:
        paths, places, texts = self.graticule()
        return [
            Lines(list(map(SPHERE.embed, paths)), "faint", 0.7, opacity=0.6, depth=-1),
            Labels(SPHERE.embed(places), texts, opacity=0.8, depth=-1),
        ]

    def density(self, measure: Measure, smoothing: float) -> list[Lines]:
        """Contours, estimated on the map that keeps distances from the measure's middle."""

        def rolled(path: ArrayLike) -> Floats:
            ways = np.asarray(path)
            return SPHERE.embed(SPHERE.move(np.broadcast_to(measure.mean, ways.shape), ways))

        flat = contours(_unrolled(measure), smoothing=smoothing, least=0.01, fill=0)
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
