"""A flow's objective and velocity against its iterations, with a cursor on the frame shown."""

from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from baryflow_app.canvas.layers import Layer, Lines, Points, Readout
from baryflow_app.canvas.stage import Axes, Pointer, Stage
from baryflow_app.flow.lower_bound import LowerBound
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.solver import Leg
from baryflow_app.toolkit.element import follow

_AXIS_LENGTHS = (10, 20, 30, 50, 75, 100, 150, 200, 300, 500)
_LOG_RANGE = 40
# Below this share of its peak, a curve is as good as zero.
_SMALLEST_SHARE = 1e-5


def _same_objective(one: Leg, other: Leg) -> bool:
    parts = attrgetter("measures", "weights", "median")
    return one is other or parts(one) == parts(other)


def _curve_stage(label: str, flow: FlowModel, axes: Axes) -> Stage:
    help = "Click to go to an iteration."
    stage = Stage(label, equal=False, axes=axes, help=help, look="curve")

    def seek(pointer: Pointer) -> None:
        if flow.frame is not None:
            iterations = np.array([frame.iteration for frame in flow.history])
            flow.playback.seek(int(np.abs(iterations - pointer.xy[0]).argmin()))

    stage.listen("click", seek)
    flow.param.watch(lambda _: stage.reset_zoom(), "inputs")
    return stage


def _draw_curve(
    stage: Stage,
    flow: FlowModel,
    values: NDArray[np.float64],
    heights: NDArray[np.float64],
    span: tuple[float, float],
    color: str,
    bound: float | None = None,
) -> None:
    frames = flow.history
    path = np.column_stack([[frame.iteration for frame in frames], heights])
    left, length = frames[0].iteration, frames[-1].iteration - frames[0].iteration
    right = left + next((round_ for round_ in _AXIS_LENGTHS if round_ >= length), length)
    low, high = span
    pad = 0.07 * (high - low) or 0.1 * abs(high) or 1
    # Where the weights or the inputs changed, the objective is another function: break the line.
    breaks = [
        at
        for at in range(1, len(frames))
        if not _same_objective(frames[at].leg, frames[at - 1].leg)
    ]
    pieces = np.split(path, breaks)
    lone = [piece[0] for piece in pieces if len(piece) == 1]
    shown = path[flow.playback.index]
    layers: list[Layer] = [
        Lines([[(shown[0], low - pad), (shown[0], high + pad)]], "faint", 1),
        Lines(pieces, color, 2),
        Points(lone, color, 1.2),
        Points([shown], color, 4, outline=True),
        Readout(path, values, "Iteration", color),
    ]
    if bound is not None:
        layers.insert(0, Lines([[(left, bound), (right, bound)]], "muted", 1.2, dashed=True))
    stage.draw(bounds=(left, right, low - pad, high + pad), keep_zoom=True, curve=layers)


def objective_curve(flow: FlowModel, bound: LowerBound | None = None) -> Stage:
    """The shape part of F. The rest is a constant, which can be so large as to flatten it."""
    stage = _curve_stage("Objective curve", flow, Axes(whole_x=True))

    def redraw() -> None:
        if flow.frame is None:
            stage.draw(curve=None)
            return
        heights = np.array([frame.shape_objective for frame in flow.history])
        level, low = None, heights.min()
        if bound is not None and bound.value is not None:
            level = max(bound.value - (flow.frame.objective - flow.frame.shape_objective), 0)
            low = min(low, level)
        # After a far start, a linear scale would flatten all but the first step.
        logarithmic = bool(_LOG_RANGE * low < heights.max() < low / _SMALLEST_SHARE)
        stage.set_axes(Axes(log_y=logarithmic, whole_x=True), equal=False)
        scale = np.log10 if logarithmic else np.positive
        level = None if level is None else scale(level)
        span = scale(low), scale(heights.max())
        _draw_curve(stage, flow, heights, scale(heights), span, "accent", level)

    follow(redraw, flow.param.frame, *([bound.param.value] if bound else []))
    return stage


def velocity_curve(flow: FlowModel) -> Stage:
    """The velocity norm, on a log scale."""
    stage = _curve_stage("Velocity curve", flow, Axes("Iteration", log_y=True, whole_x=True))

    def redraw() -> None:
        if flow.frame is None:
            stage.draw(curve=None)
            return
        norms = np.array([frame.velocity_norm for frame in flow.history])
        heights = np.log10(np.maximum(norms, _SMALLEST_SHARE * (norms.max() or 1)))
        span = min(heights.min(), heights.max() - 2), heights.max()
        _draw_curve(stage, flow, norms, heights, span, "ink")

    follow(redraw, flow.param.frame)
    return stage
