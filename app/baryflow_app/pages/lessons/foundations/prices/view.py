"""The sites with their cells and price levers, and the dual value move by move."""

from functools import partial

import numpy as np

from baryflow_app.canvas.layers import Labels, Layer, Lines, Points, Segments
from baryflow_app.canvas.stage import Axes, Stage
from baryflow_app.flow.inputs import input_color
from baryflow_app.pages.lessons.foundations import board
from baryflow_app.pages.lessons.foundations.board import DARK, Board
from baryflow_app.pages.lessons.foundations.handles import Handle, Handles
from baryflow_app.pages.lessons.foundations.prices.model import (
    CUSTOMERS,
    DEAREST,
    HEIGHT,
    SHARE,
    SITES,
    WIDTH,
    Answer,
    Prices,
)
from baryflow_app.toolkit.controls import button
from baryflow_app.toolkit.layout import row
from baryflow_app.toolkit.text import Text, legend, stats

_NAMES = "ABCD"
_COLORS = [input_color(at) for at in range(len(SITES))]
# The levers stand to the right of the town, one for each site.
_LEVERS = WIDTH + 0.9 + 1.05 * np.arange(len(SITES))
_FOOT, _PRICE_A_UNIT = 1.2, DEAREST / 5.8
_FEWEST_MOVES = 15


def _town(answer: Answer) -> list[Layer]:
    layers: list[Layer] = [
        Lines([[*cell, *cell[:1]]], color, 1, fill=0.14, depth=0)
        for cell, color in zip(answer.cells, _COLORS, strict=True)
        if len(cell)
    ]
    return [*layers, Points(CUSTOMERS, [_COLORS[site] for site in answer.choices], 4)]


def _sites() -> list[Layer]:
    """Each in the town, and again at the foot of its lever."""
    feet = np.column_stack([_LEVERS, np.full(len(SITES), 0.35)])
    square = board.box(-0.3, 0.3, -0.3, 0.3)
    return [
        *(
            Lines([site + square, foot + square], color, fill=1, depth=8)
            for site, foot, color in zip(SITES, feet, _COLORS, strict=True)
        ),
        Labels([*SITES, *feet], [*_NAMES] * 2, DARK, halo=False, depth=9),
        Labels([(_LEVERS.mean(), HEIGHT + 0.45)], ["Prices"], "ink"),
        Labels([(WIDTH / 2, HEIGHT + 0.45)], [f"{len(CUSTOMERS)} customers"], "ink"),
    ]


def _height(price: float) -> float:
    return _FOOT + price / _PRICE_A_UNIT


def _levers(answer: Answer) -> list[Layer]:
    layers: list[Layer] = []
    for x, price, color in zip(_LEVERS, answer.prices, _COLORS, strict=True):
        layers += [
            Segments((x, _FOOT), (x, _height(DEAREST)), "line", 4),
            Segments((x, _FOOT), (x, _height(price)), color, 4),
            Lines([board.circle((x, _height(price)), 0.2)], "surface", 0, fill=1, depth=6),
            Lines([board.circle((x, _height(price)), 0.2)], color, 3.5, depth=7),
            Labels([(x, HEIGHT - 0.2)], [f"{round(price, 1):g}"], "ink"),
        ]
    counts = [f"{count} of {SHARE}" for count in answer.counts]
    # Away from the middle of the town, where the borders move.
    beside = SITES + np.outer(np.sign(SITES[:, 1] - HEIGHT / 2), (0, 0.66))
    return [*layers, Labels(beside, counts, "ink", depth=9)]


def _verdict(answer: Answer) -> str:
    if (answer.counts == SHARE).all():
        return f"Every site has its {SHARE}, and the dual value has reached the cost."
    crowded, gap = answer.counts.argmax(), answer.cost - answer.dual
    excess = f"Site {_NAMES[crowded]} has {answer.counts[crowded] - SHARE} too many"
    return f"{excess}, and the dual value is {gap:.3f} below the cost."


def _draw_climb(chart: Stage, duals: list[float], cost: float) -> None:
    last, path = max(len(duals) - 1, _FEWEST_MOVES), list(enumerate(duals))
    margin = 0.08 * max(cost - min(duals, default=cost), 1)
    chart.draw(
        bounds=(-0.03 * last, last, min(duals, default=cost) - margin, cost + margin),
        cost=Lines([[(0, cost), (last, cost)]], "ink", 2, dashed=True),
        duals=[Lines([path], "accent", 2.5), Points(path[-1:], "accent", 5, outline=True)],
    )


def build(prices: Prices) -> Board:
    bounds = -0.1, _LEVERS[-1] + 0.5, -0.1, HEIGHT + 0.8
    stage = Stage("Customers, sites and prices", bounds, zoom=False)
    stage.draw(sites=_sites())
    help = "Left and right choose a site, and up and down change its price."
    handles = Handles(stage, help, gain=_PRICE_A_UNIT)
    status, figures = board.status_line(), Text()
    chart = board.chart("Dual value by move", Axes("Changes of price", whole_x=True))

    def draw(answer: Answer) -> None:
        stage.draw(town=_town(answer), levers=_levers(answer))
        _draw_climb(chart, prices.duals, answer.cost)
        handles.show(
            [
                Handle(
                    label=f"Price of {_NAMES[site]}",
                    xy=(_LEVERS[site], _height(DEAREST / 2)),
                    size=(0.9, DEAREST / _PRICE_A_UNIT + 0.8),
                    axis="y",
                    value=price,
                    limits=(0, DEAREST),
                    set=partial(prices.set_price, site),
                )
                for site, price in enumerate(answer.prices)
            ]
        )
        board.say(status, _verdict(answer))
        figures.show(stats({"Dual value": f"{answer.dual:.3f}", "Cost": f"{answer.cost:.3f}"}))

    board.on_answer(prices, draw)
    help = "Move the prices to the potentials of the best plan."
    solver = button("Let the solver", help, prices.let_solver, look="primary")
    key = Text(legend([("Dual value", "accent"), ("Cost of the best plan", "ink")]))
    return Board(
        handles,
        status,
        [row(solver, board.reset_button(prices))],
        [board.title("The dual value climbs to the cost"), figures, chart, key],
    )
