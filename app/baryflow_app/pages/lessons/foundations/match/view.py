"""The points and their pairs, and where a matching's cost lies among all of them."""

from functools import partial

import numpy as np

from baryflow_app.canvas.layers import Labels, Layer, Lines, Segments
from baryflow_app.canvas.stage import Axes, Stage
from baryflow_app.pages.lessons.foundations import board
from baryflow_app.pages.lessons.foundations.board import BLUE, DARK, ORANGE, Board
from baryflow_app.pages.lessons.foundations.handles import Grip, Handle, Handles
from baryflow_app.pages.lessons.foundations.match.model import (
    ALL_COSTS,
    COSTS,
    COUNT,
    SOURCES,
    TARGETS,
    UNPAIRED,
    Answer,
    Match,
    cost_of,
    nearest_first,
)
from baryflow_app.toolkit.controls import button, toggle
from baryflow_app.toolkit.layout import row
from baryflow_app.toolkit.text import Text, legend, stats

_PLACES = np.vstack([SOURCES, TARGETS])
_NAMES = [*"ABCDEF", *"123456"]
_RADIUS = 0.27
_REACH = 0.6


def _points() -> list[Layer]:
    discs = [board.circle(place, _RADIUS) for place in _PLACES]
    return [
        Lines(discs[:COUNT], BLUE, fill=1, depth=8),
        Lines(discs[COUNT:], ORANGE, fill=1, depth=8),
        Labels(_PLACES, _NAMES, DARK, halo=False, depth=9),
    ]


def _pairs(answer: Answer) -> list[Layer]:
    layers: list[Layer] = []
    if answer.best:
        best = TARGETS[list(answer.best)]
        layers.append(Segments(SOURCES, best, "accent", 11, opacity=0.4, depth=2))
    if paired := [i for i, j in enumerate(answer.pairs) if j != UNPAIRED]:
        partners = [answer.pairs[i] for i in paired]
        starts, ends = SOURCES[paired], TARGETS[partners]
        # Beside the arrow, since a short one would be hidden.
        across = (ends - starts)[:, ::-1] * (-1, 1)
        across *= 0.32 * np.sign(across[:, 1:]) / np.linalg.norm(across, axis=1, keepdims=True)
        costs = [f"{cost:.1f}" for cost in COSTS[paired, partners]]
        layers.append(board.arrows(starts, ends, _RADIUS + 0.05, "ink", width=2))
        layers.append(Labels((starts + ends) / 2 + across, costs, depth=7))
    return layers


def _verdict(answer: Answer) -> str:
    left, cost = answer.pairs.count(UNPAIRED), cost_of(answer.pairs)
    least = f" The best costs {answer.least:.2f}." if answer.best else ""
    if left:
        return f"{COUNT - left} of {COUNT} paired. A move costs its length squared.{least}"
    whose = "Nearest first" if answer.pairs == nearest_first() else "Your matching"
    if not answer.best:
        return f"{whose} costs {cost:.2f}. Can you do better?"
    if answer.pairs == answer.best:
        return f"{whose} costs {cost:.2f}, and none is cheaper."
    return f"{whose} costs {cost:.2f}.{least[:-1]}, and is drawn in violet."


def _draw_all_costs(chart: Stage, answer: Answer) -> None:
    counts, edges = np.histogram(ALL_COSTS, 20)
    bars = [
        board.box(edges[at], edges[at + 1], 0, count) for at, count in enumerate(counts.tolist())
    ]
    top = 1.08 * counts.max()
    marks = {"accent": answer.least} if answer.best else {}
    if UNPAIRED not in answer.pairs:
        marks["ink"] = cost_of(answer.pairs)
    chart.draw(
        bounds=(0, edges[-1], 0, top),
        bars=Lines(bars, "faint", 1, fill=0.45),
        marks=[
            Segments((cost, 0), (cost, top), color, 5 if color == "accent" else 2, depth=6)
            for color, cost in marks.items()
        ],
    )


def build(match: Match) -> Board:
    stage = Stage("Points to pair", (-0.1, 9.8, -0.3, 6.0), zoom=False)
    stage.draw(points=_points())
    handles = Handles(stage, "Press a blue point and then an orange one to pair them.")
    status, figures = board.status_line(), Text()
    chart = board.chart("Costs of all matchings", Axes("Cost"))

    def stretch(grip: Grip) -> None:
        if match.picked is not None:
            stage.draw(band=Segments(_PLACES[match.picked], grip.xy, "muted", 2))

    def drop(point: int, grip: Grip) -> None:
        stage.draw(band=None)
        distances = np.linalg.norm(_PLACES - grip.xy, axis=1)
        nearest = int(distances.argmin())
        if distances[nearest] < _REACH and (nearest < COUNT) != (point < COUNT):
            match.picked = point
            match.pick(nearest)

    def handle(point: int, answer: Answer) -> Handle:
        partners = {i: j + COUNT for i, j in enumerate(answer.pairs) if j >= 0}
        partners |= {j: i for i, j in partners.items()}
        label = f"{'Blue' if point < COUNT else 'Orange'} {_NAMES[point]}"
        label += f", paired with {_NAMES[partners[point]]}" if point in partners else ""
        return Handle(
            label=label + ", picked" * (point == match.picked),
            xy=_PLACES[point],
            size=(0.8, 0.8),
            press=partial(match.pick, point),
            drag=stretch,
            drop=partial(drop, point),
        )

    def draw(answer: Answer) -> None:
        rings = [] if match.picked is None else [board.circle(_PLACES[match.picked], 0.4)]
        stage.draw(pairs=_pairs(answer), picked=Lines(rings, "accent", 2.5))
        handles.show([handle(point, answer) for point in range(2 * COUNT)])
        board.say(status, _verdict(answer))
        yours = "So far" if UNPAIRED in answer.pairs else "This matching"
        least = f"{answer.least:.2f}" if answer.best else "?"
        figures.show(stats({yours: f"{cost_of(answer.pairs):.2f}", "The best": least}))
        _draw_all_costs(chart, answer)

    board.on_answer(match, draw, match.param.picked)
    greedy = button(
        "Nearest first", "Pair the nearest two, again and again.", match.pair_nearest_first
    )
    return Board(
        handles,
        status,
        [toggle(match.param.best), row(greedy, board.reset_button(match))],
        [
            board.title(f"The costs of all {len(ALL_COSTS)} matchings"),
            figures,
            chart,
            Text(legend([("This matching", "ink"), ("The best", "accent")])),
        ],
    )
