"""The lessons, as read from lessons.toml."""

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


@dataclass(frozen=True, eq=False)
class Lesson:
    name: str
    title: str
    claim: str
    story: list[str]
    prompt: str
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


def _read() -> dict[str, Lesson]:
    entries = tomllib.loads((files(__package__) / "lessons.toml").read_text("utf-8"))["lesson"]
    return {entry["name"]: Lesson(**entry | {"dial": Dial(**entry["dial"])}) for entry in entries}


LESSONS = _read()
