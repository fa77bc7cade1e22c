"""The lessons, as read from foundations.toml and lessons.toml."""

import tomllib
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any


@dataclass(frozen=True)
class Dial:
    """A lesson's one control. `key` is its name in the URL. Without a `step` it is whole."""

    key: str
    label: str
    doc: str
    default: float
    bounds: list[float]
    step: float | None = None
    log: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Lesson:
    """`answer` and `claim` stay hidden until the `question` is revealed.

    `formula` is LaTeX, and `symbols` says in a few words how to read it.
    """

    name: str
    chapter: str
    title: str
    question: str
    answer: str
    claim: str
    formula: str
    symbols: str
    story: list[str]
    prompt: str


@dataclass(frozen=True, eq=False, kw_only=True)
class FlowLesson(Lesson):
    dial: Dial
    flow: dict[str, Any]
    sweep: list[float]
    chart: str
    plot: list[str]
    display: dict[str, Any] = field(default_factory=dict)
    restarts: bool = False  # Else after a turn of the dial the particles go on from where they are.
    slow: bool = False
    curve: bool = False
    log_chart: bool = False
    dots: bool = False  # The dial's values have no order, so no line joins them.


def _entries(file: str) -> list[dict[str, Any]]:
    chapter = tomllib.loads((files(__package__) / file).read_text("utf-8"))
    return [entry | {"chapter": chapter["chapter"]} for entry in chapter["lesson"]]


def _flow_lesson(dial: dict[str, Any], **entry: Any) -> FlowLesson:
    return FlowLesson(dial=Dial(**dial), **entry)


FOUNDATIONS = {entry["name"]: Lesson(**entry) for entry in _entries("foundations.toml")}
FLOW_LESSONS = {entry["name"]: _flow_lesson(**entry) for entry in _entries("lessons.toml")}
LESSONS: dict[str, Lesson] = {**FOUNDATIONS, **FLOW_LESSONS}
