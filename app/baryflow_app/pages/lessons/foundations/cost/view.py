"""The row twice, once with each plan, and the two plans' costs over the shift."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from baryflow_app.canvas.layers import Labels, Layer, Lines, Points, Segments
from baryflow_app.canvas.stage import Axes, Stage
from baryflow_app.pages.lessons.foundations import board
from baryflow_app.pages.lessons.foundations.board import BLUE, ORANGE, Board
from baryflow_app.pages.lessons.foundations.cost.model import (
    COUNT,
    FARTHEST,
    ROW,
    STEP,
    Answer,
    Cost,
    cost_of,
    leapfrog,
)
from baryflow_app.pages.lessons.foundations.handles import Handle, Handles
from baryflow_app.toolkit.controls import segments, slider
from baryflow_app.toolkit.text import Text, legend, number, stats

_LEFT, _RIGHT = -0.3, COUNT - 1 + FARTHEST + 0.3
# The height of each plan's row, and of its title.
_TOGETHER, _LEAPING = (3.2, 4.65), (0.0, 1.9)
_TURN = np.linspace(0, np.pi, 25)


def _row(
    answer: Answer, partners: NDArray[np.int64], name: str, y: float, top: float
) -> list[Layer]:
    best = answer.is_best(partners)
    color, ends = "accent" if best else "muted", partners + answer.shift
    arcs = np.array(
        [
            np.column_stack(
                [
                    start + (end - start) * _TURN / np.pi,
                    y + 0.24 + 0.42 * abs(end - start) ** 0.6 * np.sin(_TURN),
                ]
            )
            for start, end in zip(ROW, ends, strict=True)
            if start != end
        ]
    ).reshape(-1, len(_TURN), 2)
    # An arrow's head is at most half of its segment, so the last one reaches back a way.
    back = arcs[:, -2] - arcs[:, -1]
    tails = arcs[:, -1] + 0.25 * back / np.linalg.norm(back, axis=1, keepdims=True)
    cost = number(float(cost_of(partners, answer.shift, answer.power)), 3)
    return [
        Segments((_LEFT, y), (_RIGHT, y), "line", depth=0),
        Lines([board.circle((x, y), 0.19) for x in ROW + answer.shift], ORANGE, 2.5, fill=0.15),
        Lines([board.circle((x, y), 0.1) for x in range(COUNT)], BLUE, fill=1, depth=6),
        Lines(list(arcs), color, 2),
        Segments(tails, arcs[:, -1], color, 2, arrows=True),
        Labels([(_LEFT, top)], [name], "ink", "left"),
        Labels([(_RIGHT, top)], [f"Cost {cost}" + ": best" * bool(best)], color, "right"),
    ]


def _plans(answer: Answer) -> list[Layer]:
    leaping = leapfrog(answer.shift)
    long = ("One long move", "Two long moves", "Three long moves")[leaping.argmin() - 1]
    return _row(answer, ROW, "All move alike", *_TOGETHER) + _row(answer, leaping, long, *_LEAPING)


def _draw_costs(chart: Stage, answer: Answer) -> None:
    shifts = np.union1d(np.arange(0, FARTHEST + STEP, STEP), answer.shift)
    together = [(shift, float(cost_of(ROW, shift, answer.power))) for shift in shifts]
    leaping = [(shift, float(cost_of(leapfrog(shift), shift, answer.power))) for shift in shifts]
    at = int(np.searchsorted(shifts, answer.shift))
    chart.draw(
        bounds=(0, FARTHEST, 0, 1.06 * max(cost for _, cost in leaping)),
        curves=[Lines([together], "accent", 3), Lines([leaping], "ink", 2, dashed=True)],
        marks=Points([together[at], leaping[at]], ["accent", "ink"], np.array([6, 3.5]), depth=6),
    )


def _verdict(answer: Answer) -> str:
    name = f"W{'₁₂'[answer.power - 1]}"
    if answer.best_plans == 1:
        return f"Under {name} one plan is best: all points move alike."
    return f"Under {name}, {answer.best_plans} different matchings tie for the least cost."


def build(cost: Cost) -> Board:
    stage = Stage("Two plans for one row", (_LEFT - 0.1, _RIGHT + 0.1, -0.9, 4.9), zoom=False)
    handles = Handles(stage, "Left and right move the orange row.")
    status, figures = board.status_line(), Text()
    chart = board.chart("Costs of the two plans", Axes("Shift"))

    def draw(answer: Answer) -> None:
        stage.draw(plans=_plans(answer))
        _draw_costs(chart, answer)
        handles.show(
            [
                Handle(
                    label=f"Orange row, {which}",
                    xy=(ROW.mean() + answer.shift, y - 0.1),
                    size=(COUNT - 0.4, 1.1),
                    knob=ORANGE,
                    axis="x",
                    value=answer.shift,
                    limits=(0, FARTHEST),
                    step=STEP,
                    set=partial(setattr, cost, "shift"),
                )
                for which, (y, _) in (("upper", _TOGETHER), ("lower", _LEAPING))
            ]
        )
        board.say(status, _verdict(answer))
        least = ("W₁", "W₂²")[answer.power - 1] + ", least cost"
        figures.show(stats({least: number(answer.least, 3), "Best matchings": answer.best_plans}))

    board.on_answer(cost, draw)
    key = Text(legend([("All move alike", "accent"), ("Long moves", "ink")]))
    return Board(
        handles,
        status,
        [segments(cost.param.power, labelled=False), slider(cost.param.shift, inline=True)],
        [board.title("What each plan costs"), figures, chart, key],
    )
