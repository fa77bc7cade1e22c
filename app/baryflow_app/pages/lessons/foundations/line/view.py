"""The histograms with the plan's bands between them, and their quantile functions."""

from functools import partial

import numpy as np

from baryflow.checks import Floats
from baryflow_app.canvas.layers import Labels, Layer, Lines, Segments
from baryflow_app.canvas.stage import Axes, Stage
from baryflow_app.pages.lessons.foundations import board
from baryflow_app.pages.lessons.foundations.board import BLUE, ORANGE, Board
from baryflow_app.pages.lessons.foundations.handles import Grip, Handle, Handles
from baryflow_app.pages.lessons.foundations.line.model import BINS, TALLEST, Answer, Line
from baryflow_app.toolkit.controls import slider
from baryflow_app.toolkit.text import Text, legend, stats

_GAP = 22
# Each histogram's baseline, the way that its bars grow, and its colour.
_SIDES = {"upper": (_GAP, 1, BLUE), "lower": (0, -1, ORANGE)}


def _bars(side: str, heights: tuple[int, ...]) -> list[Layer]:
    base, way, color = _SIDES[side]

    def boxes(heights: tuple[int, ...]) -> list[Floats]:
        return [
            board.box(at + 0.03, at + 0.97, base, base + way * height)
            for at, height in enumerate(heights)
        ]

    return [
        Lines(boxes((TALLEST,) * BINS), color, 0, fill=0.08, depth=0),
        Lines(boxes(heights), color, 1, fill=0.85, depth=3),
    ]


def _bands(answer: Answer) -> list[Layer]:
    corners = np.hstack([answer.starts, answer.ends[:, ::-1]])
    bands = [np.column_stack([xs, (_GAP, _GAP, 0, 0)]) for xs in corners]
    return [
        Lines(bands[::2], "muted", 0, fill=0.3, depth=1),
        Lines(bands[1::2], "muted", 0, fill=0.14, depth=1),
    ]


def _barycenter(answer: Answer) -> list[Layer]:
    """It stands on the bands, where its pieces have got to."""
    along, stretches = answer.along, answer.barycenter
    area = (1 - along) * sum(answer.upper) + along * sum(answer.lower)
    heights, base = area * answer.masses / np.diff(stretches).ravel(), (1 - along) * _GAP
    pieces = [
        board.box(left, right, base, base + height)
        for (left, right), height in zip(stretches, heights, strict=True)
    ]
    # On whichever side has room.
    left = stretches[0, 0] > BINS - stretches[-1, 1]
    place = (0 if left else BINS, np.clip(base - 1.6, 1.6, _GAP - 1.6))
    return [
        Lines(pieces, "accent", 1, fill=0.8),
        Segments((0, base), (BINS, base), "accent", opacity=0.6),
        Labels([place], ["Barycenter"], "accent", "left" if left else "right", depth=6),
    ]


def _quantiles(answer: Answer) -> list[Layer]:
    reached = answer.masses.cumsum()
    shares = np.column_stack([reached - answer.masses, reached]).ravel()
    curves = ((answer.starts, BLUE, 2), (answer.ends, ORANGE, 2), (answer.barycenter, "accent", 3))
    return [
        Lines([np.column_stack([shares, x.ravel()])], color, width) for x, color, width in curves
    ]


def _handles(line: Line, answer: Answer) -> list[Handle]:
    def paint(side: str, grip: Grip) -> None:
        base, way, _ = _SIDES[side]
        first, last = sorted(int(np.clip(xy[0], 0, BINS - 1)) for xy in (grip.last, grip.xy))
        # The bar that the pointer has just left keeps its height.
        rightwards = grip.xy[0] > grip.last[0]
        bins = range(first + (first < last and rightwards), last + (first == last or rightwards))
        line.reshape(side, bins, int(np.clip(round(way * (grip.xy[1] - base)), 0, TALLEST)))

    return [
        Handle(
            label=f"{side.capitalize()} bar {at + 1}",
            xy=(at + 0.5, base + way * TALLEST / 2),
            size=(1, TALLEST + 2),
            axis="y" if way > 0 else "-y",
            value=height,
            limits=(0, TALLEST),
            set=partial(line.reshape, side, range(at, at + 1)),
            drag=partial(paint, side),
        )
        for side, (base, way, _) in _SIDES.items()
        for at, height in enumerate(getattr(answer, side))
    ]


def build(line: Line) -> Board:
    bounds = -0.1, BINS + 0.1, -TALLEST - 1, _GAP + TALLEST + 1
    stage = Stage("Two histograms and their barycenter", bounds, equal=False, zoom=False)
    handles = Handles(stage, "Left and right choose a bar, and up and down move its end.")
    status, figures = board.status_line(), Text()
    chart = board.chart("Quantile functions", Axes("Share u of the mass", "Place Q(u)"))

    def draw(answer: Answer) -> None:
        bars = _bars("upper", answer.upper) + _bars("lower", answer.lower)
        stage.draw(bars=bars, bands=_bands(answer), barycenter=_barycenter(answer))
        chart.draw(bounds=(0, 1, 0, BINS), quantiles=_quantiles(answer))
        handles.show(_handles(line, answer))
        crossings = answer.crossings or "no"
        board.say(
            status, f"Each grey band is a piece of the best plan, with {crossings} crossings."
        )
        figures.show(stats({"W₂, in bars": f"{answer.distance:.2f}", "Pieces": len(answer.masses)}))

    board.on_answer(line, draw)
    key = Text(legend([("Q₀", BLUE), ("Q₁", ORANGE), ("Q, the barycenter’s", "accent")]))
    return Board(
        handles,
        status,
        [slider(line.param.along), board.reset_button(line)],
        [board.title("Quantile functions"), figures, chart, key],
    )
