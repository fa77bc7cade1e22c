"""What the handout needs to know of a lesson."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from baryflow_app.runtime.session import Session
from baryflow_app.toolkit.element import Element


@dataclass(frozen=True, eq=False)
class Parts:
    """A lesson's own views. Controls among them are left out, since they need a server.

    `text`, `question` and `readings` are cards. `stage` shares a card with the play bar, whose
    counter shows `iteration()`, and `prompt` shares one with the choice of a case.
    """

    text: Sequence[Element]
    question: Sequence[Element]
    stage: Sequence[Element]
    prompt: Sequence[Element]
    readings: Sequence[Element]
    iteration: Callable[[], int] | None = None


@dataclass(frozen=True, eq=False)
class Sheet:
    """A lesson and its `cases`: numbers for the stops of a slider, or the names of worked cases.

    `show(session, position)` makes new views of one case. Whatever they do by themselves, through
    jobs, `session.call_later` or a stage's `then`, is its animation, and must come to an end.
    The `claim` gives the question away, so only the command's list shows it. With `restarts`,
    choosing a case plays it from its start, and otherwise shows its end.
    """

    name: str
    title: str
    claim: str
    chapter: str
    control: str
    help: str
    cases: Sequence[float] | Sequence[str]
    first: int
    restarts: bool
    show: Callable[[Session, int], Parts]
