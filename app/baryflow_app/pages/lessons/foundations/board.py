"""What the foundations' views share: their parts, and a few shapes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from baryflow.checks import Floats
from baryflow_app.canvas.layers import Segments
from baryflow_app.canvas.stage import Axes, Stage
from baryflow_app.flow.inputs import input_color
from baryflow_app.pages.lessons.foundations.handles import Handles
from baryflow_app.pages.lessons.foundations.model import Exercise
from baryflow_app.toolkit.controls import button
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.text import Text

BLUE, ORANGE = input_color(0), input_color(1)
# For letters on those two, in either theme.
DARK = "#10131f"


@dataclass(frozen=True, eq=False)
class Board:
    """A lesson's stage with its handles, the `status` under it, its controls and its readings."""

    handles: Handles
    status: Text
    controls: Sequence[Element]
    readings: Sequence[Element]


def on_answer(exercise: Exercise, draw: Callable[[Any], object], *more: Any) -> None:
    """Call `draw(answer)` for each answer, and whenever one of the parameters `more` changes."""
    follow(lambda: exercise.answer and draw(exercise.answer), exercise.param.answer, *more)


def status_line() -> Text:
    return Text(look="callout status")


def say(status: Text, sentence: str) -> None:
    status.show(Markup('<p role="status">{}</p>').format(sentence))


def title(words: str) -> Text:
    return Text(Markup("<b>{}</b>").format(words))


def chart(label: str, axes: Axes) -> Stage:
    return Stage(label, equal=False, axes=axes, zoom=False, look="curve")


def reset_button(exercise: Exercise) -> Element:
    return button("Start over", "Put everything back as it was.", exercise.reset, keys=["r"])


def box(left: float, right: float, bottom: float, top: float) -> Floats:
    return np.array([(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)])


def circle(centre: ArrayLike, radius: float) -> Floats:
    turn = np.linspace(0, 2 * np.pi, 41)
    return np.add(centre, radius * np.column_stack([np.cos(turn), np.sin(turn)]))


def arrows(starts: Floats, ends: Floats, gap: float, color: str, **look: Any) -> Segments:
    """Arrows that stop `gap` short of their ends."""
    ways = ends - starts
    short = ends - gap * ways / np.linalg.norm(ways, axis=-1, keepdims=True)
    return Segments(starts, short, color, arrows=True, **look)
