"""Still pictures of round spaces. They never depend on the data, so that overlaid plots agree."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import holoviews as hv
import numpy as np

from baryflow import Measure
from baryflow.checks import Floats
from baryflow_app.embed.marks import GREY, PLANE, cloud, styled
from baryflow_app.flow.display import on_surface
from baryflow_app.flow.round import Dial, degrees

_ARC_PIECES = 16


class RoundChart(ABC):
    axes: tuple[hv.Dimension, ...]
    readings: tuple[str, ...]
    frame: ClassVar[dict[str, Any]]

    def __init__(self, like: Measure) -> None:
        self._like = like

    @abstractmethod
    def places(self, points: Floats, track: int | None = None) -> Floats:
        """Where points are drawn. On a dial each input has a `track`, and particles the rim."""

    @abstractmethod
    def _rulings(self) -> tuple[list[Floats], Floats, list[str]]:
        """Lines, and the places and texts of their labels."""

    def backdrop(self) -> list[Any]:
        paths, places, texts = self._rulings()
        lines = hv.Path(paths, [*self.axes], group="Rulings")
        labels = hv.Labels((*places.T, texts), [*self.axes], "text", group="Rulings")
        return [
            self.framed(lines, color=GREY, alpha=0.3, line_width=0.8),
            self.framed(labels, text_color=GREY, text_font_size="8pt"),
        ]

    def framed(self, element: Any, **options: Any) -> Any:
        sheet = {name: value for name, value in PLANE.items() if not name.startswith("legend")}
        return styled(element, **sheet | self.frame | options, xaxis=None, yaxis=None)

    def dots(self, measure: Measure, track: int | None, naming: dict[str, str], tint: Any) -> Any:
        drawn = Measure(self.places(measure.points, track), measure.masses)
        readings = dict(zip(self.readings, measure.points.T, strict=True))
        return self.framed(cloud(drawn, [*self.axes], naming, tint, **readings))

    def arcs(self, starts: Floats, ends: Floats) -> Floats:
        """The (n, pieces + 1, 2) places along the shortest way from each start to its end."""
        space, shares = self._like.geometry, np.linspace(0, 1, _ARC_PIECES + 1)
        ways = space.towards(starts, ends)
        stops = (self._on_the_way(space.move(starts, share * ways), share) for share in shares)
        return np.stack(list(stops), axis=1)

    def _on_the_way(self, points: Floats, _share: float) -> Floats:
        return self.places(points)


class WorldChart(RoundChart):
    """Hammer's projection, which shows the whole sphere and keeps its areas."""

    axes = (hv.Dimension("map x"), hv.Dimension("map y"))
    readings = ("latitude", "longitude")
    frame: ClassVar = {
        "frame_width": 520,
        "frame_height": 270,
        "xlim": (-2.2, 2.2),
        "ylim": (-1.14, 1.14),
    }

    def places(self, points: Floats, track: int | None = None) -> Floats:
        longitudes = np.where(
            np.abs(points[:, 1]) > 180, (points[:, 1] + 180) % 360 - 180, points[:, 1]
        )
        latitudes, halves = np.radians(points[:, 0]), np.radians(longitudes) / 2
        places = np.column_stack([2 * np.cos(latitudes) * np.sin(halves), np.sin(latitudes)])
        return places / np.sqrt(1 + np.cos(latitudes) * np.cos(halves))[:, None]

    def _rulings(self) -> tuple[list[Floats], Floats, list[str]]:
        along, parallels, meridians = (
            np.linspace(-1, 1, 61),
            range(-60, 61, 30),
            range(-180, 181, 60),
        )
        paths = [np.column_stack([0 * along + at, 180 * along]) for at in parallels]
        paths += [np.column_stack([90 * along, 0 * along + at]) for at in meridians]
        west = self.places(np.array([(at, -180.0) for at in parallels])) * (1.03, 1.08) - (0.05, 0)
        equator = self.places(np.array([(-6.0, at) for at in meridians[1:-1]]))
        texts = [degrees(at, "NS") for at in parallels] + [
            degrees(at, "EW") for at in meridians[1:-1]
        ]
        return list(map(self.places, paths)), np.vstack([west, equator]), texts

    def arcs(self, starts: Floats, ends: Floats) -> Floats:
        """One that crosses the date line has a gap there."""
        paths = super().arcs(starts, ends)
        x = paths[..., 0]
        paths[:, 1:][(x[:, 1:] * x[:, :-1] < 0) & (np.abs(np.diff(x)) > 0.3)] = np.nan
        return paths


class DialChart(RoundChart):
    axes = (hv.Dimension("dial x"), hv.Dimension("dial y"))
    readings = ("value",)
    frame: ClassVar = {"frame_width": 280, "xlim": (-1.25, 1.25), "ylim": (-1.25, 1.25)}

    def places(self, points: Floats, track: int | None = None) -> Floats:
        radius = 1 if track is None else 0.85 - 0.15 * (track % 4)
        return radius * on_surface(self._like.geometry, points)

    def _rulings(self) -> tuple[list[Floats], Floats, list[str]]:
        dial = Dial([self._like])
        places, texts = dial.marks()
        return [dial.rim, *(np.outer((0.35, 1), place) for place in places)], 1.14 * places, texts

    def _on_the_way(self, points: Floats, share: float) -> Floats:
        return (1 - share) * self.places(points, 0) + share * self.places(points, 2)


def chart_of(like: Measure) -> RoundChart:
    return WorldChart(like) if like.space == "sphere" else DialChart(like)
