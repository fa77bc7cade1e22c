"""The layers of a flow's inputs and particles: on a line, in the plane, in a room or on a globe."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from baryflow import Measure
from baryflow.checks import Floats
from baryflow.measure import FLAT, alike
from baryflow_app.canvas.density import contours, profile
from baryflow_app.canvas.layers import Bounds, Layer, Lines, Points, Segments, bounds_of
from baryflow_app.canvas.space import WINDOW
from baryflow_app.flow.clouds import LEFT_OUT_OPACITY, input_layers, particle_radii
from baryflow_app.flow.display import Display
from baryflow_app.flow.histograms import bins_of, finest_bins
from baryflow_app.flow.inputs import Input
from baryflow_app.flow.room import RoomView
from baryflow_app.flow.round import Dial, Globe, round_view
from baryflow_app.flow.solver import Frame

_MOST_FILLED = 4


def surroundings(inputs: Sequence[Input], display: Display) -> RoomView | Globe | Dial | None:
    """What has walls of its own, and so no axes."""
    if display.room is not None:
        return RoomView(display.room)
    return round_view([measure for one in inputs for measure in one.measures])


def input_view(
    inputs: Sequence[Input], display: Display, frame: Frame | None = None
) -> tuple[list[Layer], Bounds]:
    """The layers of one or more inputs, and a window that holds them and `frame`.

    What `frame` leaves out of them is faded.
    """
    measures = tuple(measure for one in inputs for measure in one.measures)
    around, kept = surroundings(inputs, display), None
    if frame and frame.kept is not None and frame.leg.measures == measures:
        cuts = np.cumsum([sum(map(len, one.measures)) for one in inputs])[:-1]
        kept = dict(zip(inputs, np.split(frame.kept / 255, cuts), strict=True))
    if isinstance(around, RoomView):
        return around.input_balls(inputs, kept), WINDOW
    if isinstance(around, Dial):
        return _dial_layers(around, inputs, display, kept), around.window
    if around is not None:
        return input_layers(inputs, display.project, kept), around.window
    if measures[0].dimension > 1:
        clouds = [one.support[0] for one in inputs] + ([frame.points] if frame else [])
        return input_layers(inputs, display.project, kept), bounds_of(*map(display.project, clouds))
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
    curves = [
        Lines([path], color, width, fill=fill, opacity=opacity, depth=0)
        for path, color in zip(paths, colors, strict=True)
    ]
    if kept:
        shares = np.split(np.concatenate([*kept.values()]), np.cumsum([*map(len, measures)])[:-1])
        curves = [part for both in map(_faded_curve, curves, measures, shares) for part in both]
    paths += [_particle_curve(frame, display)] if frame else []
    return [*curves], bounds_of(*paths, equal=False)


def _faded_curve(curve: Lines, measure: Measure, kept: Floats) -> tuple[Lines, Lines]:
    """The whole curve, pale, and the share of its height that is kept."""
    path, order = np.array(curve.paths[0]), measure.points[:, 0].argsort()
    places = measure.points[order, 0]
    nearest = np.searchsorted((places[:-1] + places[1:]) / 2, path[:, 0])
    path[:, 1] *= kept[order][nearest]
    return replace(curve, opacity=2 * LEFT_OUT_OPACITY * curve.opacity), replace(
        curve, paths=[path]
    )


def _dial_layers(
    dial: Dial, inputs: Sequence[Input], display: Display, kept: dict[Input, Floats] | None
) -> list[Layer]:
    layers: list[Layer] = []
    for position, one in enumerate(inputs):
        pool = alike(one.measures[0], *one.support)
        layers += dial.curve(pool, display.bandwidth, one.color)
        layers += input_layers([one], lambda points, at=position: dial.track(at, points), kept)  # type: ignore[misc]
    return layers


def _particle_curve(frame: Frame, display: Display, least: float = 0) -> Floats:
    particles = Measure(frame.points, frame.masses)
    bins = finest_bins(frame.leg.measures)
    path = (
        bins.gathered(particles)
        if bins
        else profile(particles, smoothing=display.bandwidth, least=least)
    )
    return path * (1, 1 - frame.trim)  # On the scale of what is kept of the inputs.


def along_arcs(layers: Sequence[Layer], display: Display) -> list[Layer]:
    """In a round space, have these layers move, and draw their links, along arcs."""
    return [*layers] if display.space is FLAT else [replace(one, curved=True) for one in layers]


def frame_layers(frame: Frame, display: Display, bounds: Bounds, *, reached: int) -> dict[str, Any]:
    """The density, arrows and particles of a frame. Trails past iteration `reached` are dropped."""
    xy, density, arrows = display.project(frame.points), None, None
    smoothing, least = display.bandwidth, 0.004 * (bounds[1] - bounds[0])
    if display.space is not FLAT:
        wanted = display.density or frame.space == "circle"
        around = round_view(frame.leg.measures) if wanted else None
        density = around.density(Measure(frame), smoothing) if around else None  # type: ignore[arg-type]
    elif frame.points.shape[1] == 1:
        density = [Lines([_particle_curve(frame, display, least)], "accent", 2.5, fill=0.22)]
    elif display.density and display.room is not None:
        density = RoomView(display.room).floor_contours(xy, frame.masses, smoothing)
    elif display.density:
        density = contours(Measure(xy, frame.masses), smoothing=smoothing, least=least)
    tracks = frame.tracks
    xy, masses = xy[tracks], frame.masses[tracks]
    if display.arrows:
        tips = display.project(frame.tips)[tracks]
        (arrows,) = along_arcs(
            [Segments(xy, tips, "ink", arrows=True, opacity=0.6, depth=8)], display
        )
    trail = {"index": frame.iteration, "reached": reached, "visible": display.trails}
    particles = (
        RoomView(display.room).particle_balls(xy, masses, trail)
        if display.room is not None
        else Points(xy, "accent", particle_radii(masses, len(xy)), len(xy) <= 500, trail, depth=10)
    )
    return {"density": density, "arrows": arrows, "particles": along_arcs([particles], display)[0]}
