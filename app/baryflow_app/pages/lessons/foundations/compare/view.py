"""The two digits, a bar for each distance, and each one's curve over the slide."""

from functools import partial

from baryflow.checks import Floats
from baryflow_app.canvas.layers import Labels, Layer, Lines, Points, Raster
from baryflow_app.canvas.stage import Axes, Stage
from baryflow_app.pages.lessons.foundations import board
from baryflow_app.pages.lessons.foundations.board import BLUE, ORANGE, Board
from baryflow_app.pages.lessons.foundations.compare.model import (
    DISTANCES,
    FARTHEST,
    Answer,
    Compare,
)
from baryflow_app.pages.lessons.foundations.handles import Handle, Handles
from baryflow_app.toolkit.controls import slider
from baryflow_app.toolkit.text import Text

_SIDE = 28
_LEFT, _RIGHT = 3, _SIDE + FARTHEST - 3
_COLORS = ("muted", "muted", "accent")


def _digits(answer: Answer) -> list[Layer]:
    slid = answer.shift, answer.shift + _SIDE, 0, _SIDE
    return [
        Lines([board.box(1.5, _RIGHT + 1.5, 0.5, _SIDE - 0.5)], "line", 1, depth=0),
        Raster(answer.still, BLUE, (0, _SIDE, 0, _SIDE)),
        Raster(answer.slid, ORANGE, slid, opacity=0.8),
    ]


def _bars(answer: Answer) -> list[Layer]:
    """Each is full at the most that its distance reaches."""
    layers: list[Layer] = []
    for at, (name, color) in enumerate(zip(DISTANCES, _COLORS, strict=True)):
        value, top = answer.sweep[answer.shift, at], -5.5 - 6.2 * at
        end = _LEFT + (_RIGHT - _LEFT) * value / answer.sweep[:, at].max()
        layers += [
            Lines([board.box(_LEFT, _RIGHT, top - 1.6, top)], "grid", 0, fill=1, depth=1),
            Lines([board.box(_LEFT, end, top - 1.6, top)], color, 0, fill=1),
            Labels([(_LEFT, top + 1.8)], [name], "ink", "left"),
            Labels([(_RIGHT, top + 1.8)], [f"{value:#.3g}"], "ink", "right"),
        ]
    return layers


def _draw_curve(chart: Stage, values: Floats, shift: int, color: str) -> None:
    chart.draw(
        bounds=(0, FARTHEST, 0, 1.12 * values.max()),
        curve=Lines([list(enumerate(values))], color, 2),
        mark=Points([(shift, values[shift])], color, 5, outline=True, depth=6),
    )


def build(compare: Compare) -> Board:
    stage = Stage("Two digits and their distances", (1, _RIGHT + 2, -21, _SIDE), zoom=False)
    handles, status = Handles(stage, "Left and right slide the digit."), board.status_line()
    charts = [
        board.chart(f"{name} by slide", Axes("Slide" if name == DISTANCES[-1] else ""))
        for name in DISTANCES
    ]

    def draw(answer: Answer) -> None:
        stage.draw(digits=_digits(answer), bars=_bars(answer))
        for chart, values, color in zip(charts, answer.sweep.T, _COLORS, strict=True):
            _draw_curve(chart, values, answer.shift, color)
        handle = Handle(
            label="Orange digit",
            xy=(answer.shift + _SIDE / 2, _SIDE / 2 - 1),
            size=(20, _SIDE - 2),
            knob=ORANGE,
            axis="x",
            value=answer.shift,
            limits=(0, FARTHEST),
            set=partial(setattr, compare, "slide"),
        )
        handles.show([handle])
        shared = f"The digits share {answer.overlap} pixel{'s' * (answer.overlap > 1)}."
        apart = "The digits share no pixel, and only W₂ can tell how far apart they are."
        board.say(status, shared if answer.overlap else apart)

    board.on_answer(compare, draw)
    readings: list[Text | Stage] = []
    for name, chart in zip(DISTANCES, charts, strict=True):
        readings += [board.title(name), chart]
    return Board(handles, status, [slider(compare.param.slide)], readings)
