"""A flow's objective and velocity against its iterations, with a cursor on the frame shown."""

from collections.abc import Sequence
from itertools import pairwise
from operator import attrgetter

import numpy as np
import param
from numpy.typing import NDArray

from baryflow_app.canvas.layers import Bounds, Layer, Lines, Points, Readout
from baryflow_app.canvas.stage import Axes, Pointer, Stage
from baryflow_app.flow.lower_bound import LowerBound
from baryflow_app.flow.magnifier import Magnifier, Ruling
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.solver import Frame, Leg
from baryflow_app.toolkit.element import follow

_AXIS_LENGTHS = (10, 20, 30, 50, 75, 100, 150, 200, 300, 500)
# Below this share of its peak, a curve is as good as zero.
_SMALLEST_SHARE = 1e-5


def _same_objective(one: Leg, other: Leg) -> bool:
    parts = attrgetter("measures", "weights", "median")
    return one is other or parts(one) == parts(other)


def _curve_stage(label: str, flow: FlowModel, axes: Axes | None, help: str = "") -> Stage:
    help += "Click to go to an iteration."
    stage = Stage(label, equal=False, axes=axes, help=help, look="curve")

    def seek(pointer: Pointer) -> None:
        if flow.frame is not None:
            iterations = np.array([frame.iteration for frame in flow.history])
            flow.playback.seek(int(np.abs(iterations - pointer.xy[0]).argmin()))

    stage.listen("click", seek)
    flow.param.watch(lambda _: stage.reset_zoom(), "inputs")
    return stage


def _breaks(frames: Sequence[Frame]) -> list[int]:
    """Where the weights or the inputs changed, so that the objective is another function."""
    pairs = enumerate(pairwise(frames), 1)
    return [at for at, (before, frame) in pairs if not _same_objective(before.leg, frame.leg)]


def _window(frames: Sequence[Frame], low: float, high: float) -> Bounds:
    left, length = frames[0].iteration, frames[-1].iteration - frames[0].iteration
    right = left + next((round_ for round_ in _AXIS_LENGTHS if round_ >= length), length)
    pad = 0.07 * (high - low) or 1
    return left, right, float(low - pad), float(high + pad)


def _curve_layers(
    flow: FlowModel,
    values: NDArray[np.float64],
    heights: NDArray[np.float64],
    window: Bounds,
    color: str,
) -> list[Layer]:
    frames = flow.history
    path = np.column_stack([[frame.iteration for frame in frames], heights])
    pieces = np.split(path, _breaks(frames))
    lone = [piece[0] for piece in pieces if len(piece) == 1]
    shown = path[flow.playback.index]
    return [
        Lines([[(shown[0], window[2]), (shown[0], window[3])]], "faint", 1),
        Lines(pieces, color, 2),
        Points(lone, color, 1.2),
        Points([shown], color, 4, outline=True),
        Readout(path, values, "Iteration", color),
    ]


def objective_curve(
    flow: FlowModel, bound: LowerBound | None = None, rival: param.Parameter | None = None
) -> Stage:
    """The shape part of F. The rest is a constant, which can be so large as to flatten it.

    `rival` holds another run's values by iteration, or None. It is drawn as far as the flow is.
    """
    stage = _curve_stage("Objective curve", flow, None, "The scale is finest at the curve’s end. ")

    def redraw() -> None:
        if flow.frame is None:
            stage.draw(curve=None, ruling=None, rival=None)
            return
        frames = flow.history
        values = np.array([frame.shape_objective for frame in frames])
        other = None if rival is None else getattr(rival.owner, rival.name)
        rivals = np.array([] if other is None else other[: frames[-1].iteration + 1])
        level = None if bound is None else bound.shape_part
        shown = np.concatenate([values, rivals, [] if level is None else [level]])
        scale = Magnifier.around(np.split(values, _breaks(frames))[-1], shown, rivals)
        left, right, low, high = window = _window(frames, *scale([shown.min(), shown.max()]))
        layers = _curve_layers(flow, values, scale(values), window, "accent")
        if level is not None:
            line = [(left, float(scale(level))), (right, float(scale(level)))]
            layers.insert(0, Lines([line], "muted", 1.2, dashed=True))
        ruling = Ruling(window, scale.ticks(low, high), depth=0)
        path = np.column_stack([np.arange(len(rivals)), scale(rivals)])
        stage.draw(
            bounds=ruling.with_margins,
            keep_zoom=True,
            ruling=ruling,
            rival=[Lines([path], "ink", 2), Points(path[-1:], "ink", 3)] if len(path) else None,
            curve=layers,
        )

    changes = [flow.param.frame, bound and bound.param.value, rival]
    follow(redraw, *(change for change in changes if change is not None))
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
        window = _window(flow.history, min(heights.min(), heights.max() - 2), heights.max())
        layers = _curve_layers(flow, norms, heights, window, "ink")
        stage.draw(bounds=window, keep_zoom=True, curve=layers)

    follow(redraw, flow.param.frame)
    return stage
