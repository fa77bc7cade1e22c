"""Draws a `FlowModel` on a stage, and lets the browser's drawing pace its playback."""

from dataclasses import replace
from typing import Any

import numpy as np

from baryflow.measure import FLAT, is_on_a_line
from baryflow_app.canvas.layers import Bounds, Layer
from baryflow_app.canvas.stage import Axes, Pointer, Stage
from baryflow_app.flow.clouds import particle_radii
from baryflow_app.flow.display import Display
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.scene import along_arcs, frame_layers, input_view, surroundings
from baryflow_app.flow.slow_motion import phase_layers
from baryflow_app.flow.solver import Frame

OWN_LAYERS = ("inputs", "density", "arrows", "particles", "phase", "walls")
_START_SECONDS = 0.35
_PHASE_SECONDS = 3.0
_SEEK_SECONDS = 0.12
_PICK_PIXELS = 14
_STRAY_MARGIN = 1.03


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
    Three-dimensional ones are orbited if `display` has a room. A sphere is a globe, and a circle
    a dial.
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
        self._faded: Frame | None = None  # whose left-out points the inputs show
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
        return frame if fits and self.flow.inputs and frame.geometry == self.display.space else None

    def _draw_inputs(self, *_: object) -> None:
        inputs, display = self.flow.inputs, self.display
        display.space = inputs[0].measures[0].geometry if inputs else FLAT
        layers, fitted = input_view(inputs, display) if inputs else ([], self.bounds)
        around, self._faded = surroundings(inputs, display), None
        if inputs and is_on_a_line(inputs[0].measures[0]):
            self.stage.set_axes(Axes(self._axes.x if self._axes else "", "Density"), equal=False)
        else:
            self.stage.set_axes(self._axes if display.space is FLAT else None)
        self.stage.set_camera(around.camera if around else None)
        before, self.bounds = self.bounds, around.window if around else display.bounds or fitted
        moved = self.bounds if self.bounds != before else None
        drawn = self._fading(self._frame) or {"inputs": layers if display.inputs else None}
        self.stage.draw(bounds=moved, walls=around.walls() if around else None, **drawn)

    def _fading(self, frame: Frame | None) -> dict[str, Any]:
        """The inputs again, if `frame` leaves out other points than those that are faded."""
        old, new = (None if one is None else one.kept for one in (self._faded, frame))
        if old is new or not (self.display.inputs and frame) or np.array_equal(old, new):  # type: ignore[arg-type]
            return {}
        self._faded = frame
        return {"inputs": input_view(self.flow.inputs, self.display, frame)[0]}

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
        strays = self.flow.start == "gaussian" and not self.display.room and frame.space == "flat"
        self.stage.draw(
            bounds=_widened(self.bounds, frame, self.display) if strays else self.bounds,
            keep_zoom=True,
            seconds=seconds / playback.speed,
            hold=hold / playback.speed,
            then=playback.drawn,
            **self._layers(frame),
            **self._fading(frame),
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
        phase: list[Layer] = phase_layers(self.flow, display) if alone or playback.slow else []
        return layers | {"phase": along_arcs(phase, display)}

    def pick(self, pointer: Pointer) -> None:
        """Follow the particle under the pointer, or none."""
        if (frame := self._frame) is None:
            return
        tracks, followed = frame.tracks, self.display.followed
        drawn, camera = self.display.project(frame.points), self.stage.camera
        if camera is not None:
            drawn = np.where(camera.hides(drawn)[:, None], np.inf, camera.project(drawn))
        distances = np.linalg.norm(drawn[tracks] - pointer.xy, axis=1)
        nearest = int(distances.argmin())
        reach = max(_PICK_PIXELS, particle_radii(frame.masses[tracks[[nearest]]], len(tracks)))
        again = 0 <= followed < len(tracks) and tracks[followed] == tracks[nearest]
        hit = distances[nearest] < reach * pointer.pixel and not again
        self.display.followed = nearest if hit else -1
