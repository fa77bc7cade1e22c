"""A flow's objective and velocity against its iterations, with a cursor on the frame shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from baryflow.checks import Floats
from baryflow_app.canvas.layers import Bounds, Labels, Layer, Lines, Points, Readout
from baryflow_app.canvas.stage import Axes, Pointer, Stage
from baryflow_app.flow.lower_bound import LowerBound
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.solver import Frame, Leg
from baryflow_app.toolkit.element import follow
from baryflow_app.toolkit.text import Text, number

_AXIS_LENGTHS = (10, 20, 30, 50, 75, 100, 150, 200, 300, 500)
# Below this share of its peak, a curve is as good as zero.
_SMALLEST_SHARE = 1e-5
# Differences below this share of the objective would have labels too long to read.
_FLAT = 1e-3
# As shares of a curve's height.
_MARGIN, _LABEL_ROOM = 0.07, 0.2


def _same_objective(one: Leg, other: Leg) -> bool:
    parts = attrgetter("measures", "weights", "median", "trim")
    return one is other or parts(one) == parts(other)


def _breaks(frames: Sequence[Frame]) -> list[int]:
    """Where the weights or the inputs changed, so that the objective is another function."""
    pairs = enumerate(pairwise(frames), 1)
    return [at for at, (before, frame) in pairs if not _same_objective(before.leg, frame.leg)]


@dataclass(frozen=True)
class _Timeline:
    """The axis of iterations.

    One long descent does nearly all its falling at first, so it gets a log scale. That would
    squeeze whatever follows a change of weights or inputs.
    """

    frames: Sequence[Frame]

    @property
    def log(self) -> bool:
        first, last = self.frames[0].iteration, self.frames[-1].iteration
        return first == 0 and last > _AXIS_LENGTHS[0] and not _breaks(self.frames)

    def axes(self, *, log_y: bool = False) -> Axes:
        title = "Iteration, on a log scale" if self.log else "Iteration"
        return Axes(title, log_y=log_y, whole_x=True, log_x=self.log)

    def place(self, iterations: ArrayLike) -> Floats:
        counts = np.asarray(iterations, dtype=np.float64)
        return np.log10(1 + counts) if self.log else counts

    @property
    def places(self) -> Floats:
        return self.place([frame.iteration for frame in self.frames])

    def window(self, low: float, high: float, above: float = _MARGIN) -> Bounds:
        first = self.frames[0].iteration
        length = self.frames[-1].iteration - first
        length = next((round_ for round_ in _AXIS_LENGTHS if round_ >= length), length)
        left, right = self.place([first, first + length]).tolist()
        span = high - low or 1
        return left, right, float(low - _MARGIN * span), float(high + above * span)


def _curve_stage(label: str, flow: FlowModel) -> Stage:
    help = "Click to go to an iteration."
    stage = Stage(label, equal=False, axes=Axes(), help=help, look="curve")

    def seek(pointer: Pointer) -> None:
        if flow.frame is not None:
            places = _Timeline(flow.history).places
            flow.playback.seek(int(np.abs(places - pointer.xy[0]).argmin()))

    stage.listen("click", seek)
    flow.param.watch(lambda _: stage.reset_zoom(), "inputs")
    return stage


def _curve_layers(
    flow: FlowModel, values: Floats, path: Floats, window: Bounds, color: str
) -> list[Layer]:
    pieces = np.split(path, _breaks(flow.history))
    lone = [piece[0] for piece in pieces if len(piece) == 1]
    shown = path[flow.playback.index]
    return [
        Lines([[(shown[0], window[2]), (shown[0], window[3])]], "faint", 1),
        Lines(pieces, color, 2),
        Points(lone, color, 1.2),
        Points([shown], color, 4, outline=True),
        Readout(path, values, "Iteration", color),
    ]


def _bound_line(flow: FlowModel, path: Floats, window: Bounds, level: float) -> Lines:
    """The bound, under the stretch of the curve whose weights and inputs it is for."""
    breaks, shown = _breaks(flow.history), flow.playback.index
    left = max((path[at, 0] for at in breaks if at <= shown), default=window[0])
    right = min((path[at, 0] for at in breaks if at > shown), default=window[1])
    return Lines([[(left, level), (right, level)]], "muted", 1.2, dashed=True)


def objective_title(bound: LowerBound | None = None) -> Text:
    """The heading of `objective_curve`, with the key to its dashed line."""
    title = Text()

    def refresh() -> None:
        level = None if bound is None else bound.value
        key = Markup('<i class="dashes"></i>lower bound {}').format(number(level or 0))
        aside = "lower is better" if level is None else key
        title.show(Markup("<b>Objective</b> <small>{}</small>").format(aside))

    follow(refresh, *([bound.param.value] if bound else []))
    return title


def objective_curve(flow: FlowModel, bound: LowerBound | None = None) -> Stage:
    """The objective on a linear axis, its value at the frame on show, and `bound` as a line."""
    stage = _curve_stage("Objective curve", flow)

    def redraw() -> None:
        if flow.frame is None:
            stage.draw(curve=None, bound=None, value=None)
            return
        timeline = _Timeline(flow.history)
        values = np.array([frame.objective for frame in timeline.frames])
        level = None if bound is None else bound.value
        shown = np.concatenate([values, [] if level is None else [level]])
        low = shown.min()
        high = max(shown.max(), low * (1 + _FLAT))
        window = timeline.window(low, high, _LABEL_ROOM)
        path = np.column_stack([timeline.places, values])
        x, value = path[flow.playback.index]
        side = "left" if 2 * x < window[0] + window[1] else "right"
        stage.set_axes(timeline.axes(), equal=False)
        stage.draw(
            bounds=window,
            keep_zoom=True,
            bound=None if level is None else _bound_line(flow, path, window, level),
            curve=_curve_layers(flow, values, path, window, "accent"),
            value=Labels([(x, value)], [f" {number(value, 6)} "], "accent", side, lift=0.85),
        )

    follow(redraw, flow.param.frame, *([bound.param.value] if bound else []))
    return stage


def velocity_curve(flow: FlowModel) -> Stage:
    """The velocity norm, on a log scale."""
    stage = _curve_stage("Velocity curve", flow)

    def redraw() -> None:
        if flow.frame is None:
            stage.draw(curve=None)
            return
        timeline = _Timeline(flow.history)
        norms = np.array([frame.velocity_norm for frame in timeline.frames])
        heights = np.log10(np.maximum(norms, _SMALLEST_SHARE * (norms.max() or 1)))
        window = timeline.window(min(heights.min(), heights.max() - 2), heights.max())
        path = np.column_stack([timeline.places, heights])
        stage.set_axes(timeline.axes(log_y=True), equal=False)
        stage.draw(
            bounds=window, keep_zoom=True, curve=_curve_layers(flow, norms, path, window, "ink")
        )

    follow(redraw, flow.param.frame)
    return stage
