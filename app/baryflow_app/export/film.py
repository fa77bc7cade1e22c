"""A run as a sequence of pictures, detached from the live flow so that a worker can draw it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from baryflow import Measure
from baryflow_app.canvas.density import contours, profile
from baryflow_app.canvas.layers import Bounds, Layer, Lines, Points, Segments, bounds_of
from baryflow_app.canvas.stage import Axes
from baryflow_app.flow.clouds import input_layers, particle_radius
from baryflow_app.flow.display import Display
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.solver import VISIBLE_TRAVEL, Frame
from baryflow_app.toolkit.text import number
from baryflow_app.toolkit.theme import THEMES

_MOST_KEY_FRAMES = 40


@dataclass(frozen=True, eq=False)
class Shot:
    """The particles at one instant, on the way to or at `frame`."""

    points: NDArray[np.float64]
    frame: Frame

    @property
    def caption(self) -> str:
        return f"Iteration {self.frame.iteration}   ·   Objective {number(self.frame.objective, 6)}"


class Film:
    """What the stage shows of `flow` now, and has shown up to now."""

    def __init__(self, flow: FlowModel, display: Display, axes: Axes | None = None) -> None:
        self.frames: Sequence[Frame] = flow.history
        self.shown: Frame = flow.frame
        self.colors = THEMES[flow.session.theme]
        self.axes = axes
        self.on_a_line = self.shown.points.shape[1] == 1
        self._inputs = list(flow.inputs)
        self._display = Display(**{k: v for k, v in display.param.values().items() if k != "name"})

    @property
    def legend(self) -> list[tuple[str, str]]:
        """A name and a colour for the result and for each input."""
        result = "Median" if self.shown.leg.median else "Barycenter"
        inputs = self._inputs if self._display.inputs else []
        grouped = [one.name for one in inputs if len(one.measures) > 1 and not self.on_a_line]
        singles = [(one.name, one.color) for one in inputs if one.name not in grouped]
        return [(result, "accent"), *([(", ".join(grouped), "faint")] if grouped else []), *singles]

    def backdrop(self, frames: Sequence[Frame]) -> tuple[list[Layer], Bounds]:
        """The inputs, and a window that holds them and the particles of `frames`."""
        project = self._display.project
        layers: list[Layer]
        if self.on_a_line:
            curves = [(one, self._profile(m)) for one in self._inputs for m in one.measures]
            layers = [Lines([path], one.color, fill=0.14) for one, path in curves]
            last = self._profile(Measure(frames[-1].points, frames[-1].masses))
            bounds = bounds_of(last, *(path for _, path in curves), equal=False)
        else:
            layers = input_layers(self._inputs, project)
            clouds = [m.points for one in self._inputs for m in one.measures]
            bounds = bounds_of(*map(project, [*clouds, frames[-1].points]))
        return layers if self._display.inputs else [], bounds

    def key_frames(self) -> list[Frame]:
        """The first frame, the last, and those between that look different enough."""
        first, *middle, last = [*self.frames, self.frames[-1]]
        least = max(VISIBLE_TRAVEL, (last.travel - first.travel) / _MOST_KEY_FRAMES)
        kept = [first]
        for frame in middle:
            if frame is last or frame.travel - kept[-1].travel >= least:
                kept.append(frame)
        return kept

    def shots(self, count: int) -> Iterator[Shot]:
        """About `count` instants. Long moves get more, as they take longer on the stage."""
        keys = self.key_frames()
        lengths = np.sqrt(np.diff([frame.travel for frame in keys]) + 1e-12)
        yield Shot(keys[0].points, keys[0])
        for (before, after), length in zip(pairwise(keys), lengths, strict=True):
            resized = len(before.points) != len(after.points)
            steps = max(round(count * length / lengths.sum()), 1)
            start = after.points if resized else before.points
            for share in np.linspace(0, 1, steps + 1)[1:]:
                yield Shot((1 - share) * start + share * after.points, after)

    def layers(self, shot: Shot, *, still: bool = False) -> list[Layer]:
        """The particles and their density. A `still` also has the trails and arrows that are on."""
        display, frame = self._display, shot.frame
        xy = display.project(shot.points)
        layers: list[Layer] = []
        if self.on_a_line:
            path = self._profile(Measure(shot.points, frame.masses))
            layers.append(Lines([path], "accent", 2.5, fill=0.22))
        elif display.density:
            layers += contours(Measure(xy, frame.masses), smoothing=display.bandwidth)
        if still and display.trails:
            past = [f for f in self.key_frames() if f.travel < frame.travel]
            stops = [display.project(f.points) for f in past if len(f.points) == len(xy)]
            paths = np.stack([*stops, xy], axis=1)
            layers.append(Lines(list(paths), "accent", 1, opacity=0.35))
        if still and display.arrows:
            tips = display.project(shot.points + frame.velocity)
            layers.append(Segments(xy, tips, "ink", arrows=True, opacity=0.6))
        return [*layers, Points(xy, "accent", particle_radius(len(xy)))]

    def _profile(self, measure: Measure) -> NDArray[np.float64]:
        return profile(measure, smoothing=self._display.bandwidth)
