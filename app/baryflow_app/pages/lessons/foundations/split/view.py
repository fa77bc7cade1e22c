"""One plan three ways: as arrows, as a matrix with its margins, and as a bill."""

from functools import partial

import numpy as np
from markupsafe import Markup

from baryflow.checks import Floats
from baryflow_app.canvas.layers import Labels, Layer, Lines
from baryflow_app.canvas.stage import Stage
from baryflow_app.pages.lessons.foundations import board
from baryflow_app.pages.lessons.foundations.board import BLUE, DARK, ORANGE, Board
from baryflow_app.pages.lessons.foundations.handles import Handle, Handles
from baryflow_app.pages.lessons.foundations.split.model import (
    COSTS,
    COUNT,
    LIMITS,
    SINKS,
    SOURCES,
    TOTAL,
    Answer,
    Split,
    rebalanced,
)
from baryflow_app.toolkit.element import Element
from baryflow_app.toolkit.layout import column as stack
from baryflow_app.toolkit.text import Text, stats, table

_SOURCE_NAMES, _SINK_NAMES = "ABC", "XYZ"
_ROUTES = [(source, sink) for source in range(COUNT) for sink in range(COUNT)]
_CELL = 1.05
_FIRST_CELL = np.array([8.3, 4.7])
_MASS_A_UNIT = 2.5
# Not halfway, where two arrows that cross would have their numbers in one place.
_ALONG = 0.42


def _radius(mass: int) -> float:
    return 0.24 * mass**0.5


def _cell(row: float, column: float) -> Floats:
    return _FIRST_CELL + _CELL * np.array([column, -row])


def _square(row: float, column: float) -> Floats:
    return _cell(row, column) + _CELL * board.box(-0.46, 0.46, -0.46, 0.46)


def _middle(source: int, sink: int) -> Floats:
    return SOURCES[source] + _ALONG * (SINKS[sink] - SOURCES[source])


def _margins(answer: Answer) -> list[Layer]:
    """Each mass twice: as a disc, and as the sum of its row or column."""
    beyond, layers = COUNT + 0.15, list[Layer]()
    rows, columns = ([(at, beyond)[::way] for at in range(COUNT)] for way in (1, -1))
    for places, masses, cells, names, color, side in (
        (SOURCES, answer.sources, rows, _SOURCE_NAMES, BLUE, -1),
        (SINKS, answer.sinks, columns, _SINK_NAMES, ORANGE, 1),
    ):
        radii = [_radius(mass) for mass in masses]
        shapes = [*map(board.circle, places, radii), *(_square(*cell) for cell in cells)]
        centres = [*places, *(_cell(*cell) for cell in cells)]
        beside = places + np.outer(np.add(radii, 0.3), (side, 0))
        heads = [_cell(*(at, -0.8)[::-side]) for at in range(COUNT)]
        layers += [
            Lines(shapes, color, fill=1, depth=8),
            Labels(centres, [*map(str, masses)] * 2, DARK, halo=False, depth=9),
            Labels([*beside, *heads], [*names] * 2, "ink"),
        ]
    return layers


def _plan(answer: Answer, lit: tuple[int, int]) -> list[Layer]:
    layers: list[Layer] = [Lines([_square(*route) for route in _ROUTES], "line", 1, depth=1)]
    for route in _ROUTES:
        (source, sink), mass = route, int(answer.plan[route])
        color = "accent" if route == lit else "muted"
        if not mass:
            layers.append(Labels([_cell(*route)], ["0"], "muted", halo=False))
            if route == lit:
                layers.append(Lines([[SOURCES[source], SINKS[sink]]], color, dashed=True))
            continue
        gap, width = _radius(answer.sinks[sink]) + 0.12, 1 + 0.7 * mass
        layers += [
            board.arrows(SOURCES[source], SINKS[sink], gap, color, width=width),
            Lines([board.circle(_middle(*route), 0.29)], "surface", 0, fill=1, depth=6),
            Lines([board.circle(_middle(*route), 0.29)], color, depth=6),
            Lines([_square(*route)], color, 0, fill=0.12 + 0.035 * mass, depth=2),
            Labels([_middle(*route), _cell(*route)], [str(mass)] * 2, "ink", halo=False, depth=7),
        ]
    return layers


def _route_name(source: int, sink: int) -> str:
    return f"{_SOURCE_NAMES[source]} → {_SINK_NAMES[sink]}"


def _bill(answer: Answer, lit: tuple[int, int]) -> Markup:
    rows: list[list[object]] = []
    for route in filter(answer.plan.__getitem__, _ROUTES):
        mass, name = answer.plan[route], _route_name(*route)
        marked = Markup("<mark>{}</mark>").format(name) if route == lit else name
        rows.append([marked, mass, f"{COSTS[route]:.2f}", f"{mass * COSTS[route]:.2f}"])
    rows.append([Markup("<b>All</b>"), TOTAL, "", f"{TOTAL * answer.cost:.2f}"])
    return table(["Route", "Mass", "Length²", "Cost"], rows)


def _cost_table() -> Element:
    rows = [
        [name, *(f"{cost:.2f}" for cost in costs)]
        for name, costs in zip(_SOURCE_NAMES, COSTS, strict=True)
    ]
    header = ["From", *(f"to {name}" for name in _SINK_NAMES)]
    costs = stack(board.title("Length² of every route"), Text(table(header, rows), look="table"))
    costs.update(look="column aside")
    return costs


def _verdict(answer: Answer) -> str:
    used = answer.plan > 0
    sentence = f"The best plan uses {used.sum()} of the {used.size} routes. "
    splitting = [name for name, row in zip(_SOURCE_NAMES, used, strict=True) if row.sum() > 1]
    if not splitting:
        return sentence + "No source has to split its mass."
    verb = "split their" if splitting[1:] else "splits its"
    return f"{sentence}{' and '.join(splitting)} {verb} mass."


def _handles(split: Split, answer: Answer) -> list[Handle]:
    def weigh(side: str, masses: tuple[int, ...], position: int, mass: int) -> None:
        setattr(split, side, rebalanced(masses, position, mass))

    handles = [
        Handle(
            label=f"Mass of {names[at]}",
            xy=places[at],
            size=(1.4, 2 * _radius(masses[at]) + 0.6),
            knob=color,
            axis="y",
            value=masses[at],
            limits=LIMITS,
            set=partial(weigh, side, masses, at),
        )
        for side, places, masses, names, color in (
            ("sources", SOURCES, answer.sources, _SOURCE_NAMES, BLUE),
            ("sinks", SINKS, answer.sinks, _SINK_NAMES, ORANGE),
        )
        for at in range(COUNT)
    ]
    used = filter(answer.plan.__getitem__, _ROUTES)
    for kind, place, routes in (("Cell", _cell, _ROUTES), ("Arrow", _middle, used)):
        handles += [
            Handle(
                label=f"{kind} {_route_name(*route)}: {answer.plan[route]}",
                xy=place(*route),
                size=(_CELL, _CELL),
                point=partial(setattr, split, "lit", route),
            )
            for route in routes
        ]
    return handles


def build(split: Split) -> Board:
    stage = Stage("Sources, sinks and their plan", (-0.7, 12.4, -0.2, 6.8), zoom=False)
    help = "Up and down change a mass. A cell or an arrow lights up its twin."
    handles = Handles(stage, help, gain=_MASS_A_UNIT)
    status, figures, bill = board.status_line(), Text(), Text(look="table")

    def draw(answer: Answer) -> None:
        lit = Lines([_square(*split.lit)], "accent", 2.5)
        stage.draw(margins=_margins(answer), plan=_plan(answer, split.lit), lit=lit)
        handles.show(_handles(split, answer))
        board.say(status, _verdict(answer))
        routes = np.count_nonzero(answer.plan)
        figures.show(stats({"Routes used": routes, "W₂², cost a unit": f"{answer.cost:.2f}"}))
        bill.show(_bill(answer, split.lit))

    board.on_answer(split, draw, split.param.lit)
    readings = [board.title("What the plan costs"), figures, bill, _cost_table()]
    return Board(handles, status, [board.reset_button(split)], readings)
