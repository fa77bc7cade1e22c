"""Draws a `FlowModel` on a stage, and lets the browser's drawing pace its playback."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baryflow import Measure
from baryflow_app.canvas.density import contours, profile
from baryflow_app.canvas.layers import Bounds, Layer, Lines, Points, Segments, bounds_of
from baryflow_app.canvas.space import WINDOW
from baryflow_app.canvas.stage import Axes, Pointer, Stage
from baryflow_app.flow.clouds import input_layers, particle_radii
from baryflow_app.flow.display import Display
from baryflow_app.flow.histograms import bins_of, finest_bins
from baryflow_app.flow.inputs import Input
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.room import RoomView
from baryflow_app.flow.slow_motion import phase_layers
from baryflow_app.flow.solver import Frame

OWN_LAYERS = ("inputs", "density", "arrows", "particles", "phase", "walls")
_START_SECONDS = 0.35
_PHASE_SECONDS = 3.0
_SEEK_SECONDS = 0.12
_PICK_PIXELS = 14
_MOST_FILLED = 4
_STRAY_MARGIN = 1.03


def input_view(
    inputs: Sequence[Input], display: Display, frame: Frame | None = None
) -> tuple[list[Layer], Bounds]:
    """The layers of one or more inputs, and a window that holds them and `frame`."""
    if display.room is not None:
        return RoomView(display.room).input_balls(inputs), WINDOW
    measures = [measure for one in inputs for measure in one.measures]
    if measures[0].dimension > 1:
        clouds = [one.support[0] for one in inputs] + ([frame.points] if frame else [])
        return input_layers(inputs, display.project), bounds_of(*map(display.project, clouds))
    paths = [
        bins.curve(measure)
        if (bins := bins_of(measures, position))
        else profile(measure, smoothing=display.bandwidth)
        for position, measure in enumerate(measures)
    ]
    colors = [one.color for one in inputs for _ in one.measures]
    # Many fills would hide each other, so a crowd of curves is thin and pale.
    crowd = len(paths) / _MOST_FILLED
    width, fill, opacity = (1.5, 0.14, 1) if crowd <= 1 else (1, 0, max(crowd**-0.4, 0.3))
    layers: list[Layer] = [
        Lines([path], color, width, fill=fill, opacity=opacity, depth=0)
        for path, color in zip(paths, colors, strict=True)
    ]
    paths += [_particle_curve(frame, display)] if frame else []
    return layers, bounds_of(*paths, equal=False)


def _particle_curve(frame: Frame, display: Display, least: float = 0) -> NDArray[np.float64]:
    particles = Measure(frame.points, frame.masses)
    if bins := finest_bins(frame.leg.measures):
        return bins.gathered(particles)
    return profile(particles, smoothing=display.bandwidth, least=least)


def frame_layers(frame: Frame, display: Display, bounds: Bounds, *, reached: int) -> dict[str, Any]:
    """The density, arrows and particles of a frame. Trails past iteration `reached` are dropped."""
    xy, density, arrows = display.project(frame.points), None, None
    smoothing, least = display.bandwidth, 0.004 * (bounds[1] - bounds[0])
    if frame.points.shape[1] == 1:
        density = [Lines([_particle_curve(frame, display, least)], "accent", 2.5, fill=0.22)]
    elif display.density and display.room is not None:
        density = RoomView(display.room).floor_contours(xy, frame.masses, smoothing)
    elif display.density:
        density = contours(Measure(xy, frame.masses), smoothing=smoothing, least=least)
    tracks = frame.tracks
    xy, masses = xy[tracks], frame.masses[tracks]
    if display.arrows:
        tips = display.project(frame.points + frame.velocity)[tracks]
        arrows = Segments(xy, tips, "ink", arrows=True, opacity=0.6, depth=8)
    trail = {"index": frame.iteration, "reached": reached, "visible": display.trails}
    particles = (
        RoomView(display.room).particle_balls(xy, masses, trail)
        if display.room is not None
        else Points(xy, "accent", particle_radii(masses, len(xy)), len(xy) <= 500, trail, depth=10)
    )
    return {"density": density, "arrows": arrows, "particles": particles}


def _widened(bounds: Bounds, frame: Frame, display: Display) -> Bounds:
    """`bounds`, grown about their centre as far as it takes to hold the particles."""
    edges = np.reshape(bounds, (2, 2))
    centre, half = edges.mean(axis=1), np.diff(edges).ravel() / 2
    reach = _STRAY_MARGIN * np.abs(display.project(frame.points) - centre).max(axis=0)
    if frame.points.shape[1] == 1:
        reach[1] = 0  # The heights are densities.
    extra = np.maximum(reach - half, 0)
    left, right, bottom, top = (edges + np.outer(extra, (-1, 1))).ravel().tolist()
    return left, right, bottom, top


def move_seconds(previous: Frame, frame: Frame) -> float:
    """Long moves take longer, but not in proportion, or the last steps would be a blur."""
    return float(np.clip(3 * abs(frame.travel - previous.travel) ** 0.5, 0.16, 1))


class FlowStage:
    """Draws the `OWN_LAYERS` of `stage`; add any others.

    A click follows a particle, until the page calls `stage.listen` for a use of its own.
    One-dimensional inputs are drawn as densities: histograms on their bins, and samples smoothed.
    Three-dimensional ones are orbited if `display` has a room.
    """

    def __init__(self, flow: FlowModel, display: Display, **stage_options: Any) -> None:
        self.flow, self.display = flow, display
        options: dict[str, Any]
        options = {"label": "Particle flow", "help": "Click a particle to follow it."}
        self.stage = Stage(**options | stage_options)
        self.stage.listen("click", self.pick)
        self._axes = stage_options.get("axes")
        self.bounds: Bounds = (0, 1, 0, 1)
        self._drawn: Frame | None = None
        flow.param.watch(self._draw_inputs, "inputs")
        flow.param.watch(self._draw_frame, "frame")
        display.param.watch(
            self._draw_inputs, ["inputs", "bandwidth", "projection", "bounds", "room"]
        )
        toggles = ["trails", "arrows", "density", "bandwidth", "followed", "projection", "room"]
        display.param.watch(self._redraw, toggles)
        self._draw_inputs()
        self._draw_frame()

    def set_axes(self, axes: Axes | None) -> None:
        """Retitle the axes, or remove them."""
        self._axes = axes
        self._draw_inputs()

    @property
    def _dimension(self) -> int:
        return self.flow.inputs[0].measures[0].dimension if self.flow.inputs else 2

    @property
    def _frame(self) -> Frame | None:
        """The frame on show, unless it belongs to inputs that have since been replaced."""
        frame = self.flow.frame
        fits = frame is not None and frame.points.shape[1] == self._dimension
        return frame if fits and self.flow.inputs else None

    def _draw_inputs(self, *_: object) -> None:
        inputs, display = self.flow.inputs, self.display
        layers, fitted = input_view(inputs, display) if inputs else ([], self.bounds)
        if self._dimension == 1:
            self.stage.set_axes(Axes(self._axes.x if self._axes else "", "Density"), equal=False)
        else:
            self.stage.set_axes(self._axes)
        room = RoomView(display.room) if display.room else None
        self.stage.set_camera(room.camera if room else None)
        before, self.bounds = self.bounds, WINDOW if room else display.bounds or fitted
        moved = self.bounds if self.bounds != before else None
        walls = room.walls() if room else None
        self.stage.draw(bounds=moved, inputs=layers if display.inputs else None, walls=walls)

    def _draw_frame(self, *_: object) -> None:
        frame, previous, playback = self._frame, self._drawn, self.flow.playback
        self._drawn = frame
        if frame is None:
            self._redraw()
            return
        hold = 0.0
        if playback.slow:
            seconds = 0.7 * _PHASE_SECONDS if playback.phase == "move" else 0.35
            hold = _PHASE_SECONDS - seconds
        elif previous is None or frame.iteration == 0:
            seconds, hold = _SEEK_SECONDS, _START_SECONDS
        elif not self.flow.animate:
            seconds = _SEEK_SECONDS / 2
        elif playback.index < playback.reached and not playback.playing:
            seconds = _SEEK_SECONDS
        else:
            seconds = move_seconds(previous, frame)
        if previous is None or (
            not frame.iteration and frame.leg.measures != previous.leg.measures
        ):
            seconds = 0
            # Inputs that are being dragged or drawn go on from the particles, and keep the zoom.
            if previous and (isinstance(frame.leg.init, str) or self.flow.start_points is not None):
                self.stage.reset_zoom()
        # A Gaussian cloud has tails beyond the inputs, so the window opens wide and closes in.
        strays = self.flow.start == "gaussian" and self.display.room is None
        self.stage.draw(
            bounds=_widened(self.bounds, frame, self.display) if strays else self.bounds,
            keep_zoom=True,
            seconds=seconds / playback.speed,
            hold=hold / playback.speed,
            then=playback.drawn,
            **self._layers(frame),
        )

    def _redraw(self, *_: object) -> None:
        self.stage.draw(**self._layers(self._frame))

    def _layers(self, frame: Frame | None) -> dict[str, Any]:
        if frame is None:
            return dict.fromkeys(("density", "arrows", "particles", "phase"))
        display, playback = self.display, self.flow.playback
        alone = 0 <= display.followed < len(frame.tracks)
        self.flow.want_plans(alone or playback.slow)
        reached = self.flow.frames[playback.reached].iteration
        layers = frame_layers(frame, display, self.bounds, reached=reached)
        if alone:
            layers["particles"] = replace(layers["particles"], opacity=0.3)
        if playback.slow:
            layers["arrows"] = None
        phase = phase_layers(self.flow, display) if alone or playback.slow else None
        return layers | {"phase": phase}

    def pick(self, pointer: Pointer) -> None:
        """Follow the particle under the pointer, or none."""
        if (frame := self._frame) is None:
            return
        tracks, followed = frame.tracks, self.display.followed
        drawn = (self.stage.camera or self.display).project(frame.points)
        distances = np.linalg.norm(drawn[tracks] - pointer.xy, axis=1)
        nearest = int(distances.argmin())
        reach = max(_PICK_PIXELS, particle_radii(frame.masses[tracks[[nearest]]], len(tracks)))
        again = 0 <= followed < len(tracks) and tracks[followed] == tracks[nearest]
        hit = distances[nearest] < reach * pointer.pixel and not again
        self.display.followed = nearest if hit else -1
