"""What belongs to one visitor: their thread, their messages and their running jobs."""

import logging
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Protocol

import param

from baryflow.errors import InputError, MissingExtraError
from baryflow_app.runtime.storage import TabStorage
from baryflow_app.runtime.timer import call_after

logger = logging.getLogger(__name__)

_KEPT_NOTICES = 5
_ROUNDS_A_TURN = 4


class Cancellable(Protocol):
    def cancel(self) -> None: ...


def explain(error: Exception) -> str:
    """Word an exception for the visitor, and log it if it is not their doing."""
    if isinstance(error, InputError | MissingExtraError):
        return str(error)
    logger.error("Unexpected error", exc_info=error)
    return f"Something went wrong ({type(error).__name__}: {error})"


class Session(param.Parameterized):
    """One open browser tab.

    Models and views are touched only on the session's own thread. Workers reach it with `call`;
    `wake` must then arrange for `drain` to run there, and may be called from any thread.
    """

    theme = param.Selector(
        objects=["light", "dark"], label="Dark theme", doc="Switch between light and dark."
    )
    presenter = param.Boolean(
        label="Presenter mode", doc="Large type and no settings, for a projector."
    )
    reduced_motion = param.Boolean(doc="What the browser says as it connects; see `may_play`.")
    notices = param.List(doc="The latest (number, text) messages for the visitor.")

    def __init__(self, wake: Callable[[], object]) -> None:
        super().__init__()
        self.closed = False
        self.storage = TabStorage()
        self.tasks: set[Cancellable] = set()
        self.on_close: list[Callable[[], object]] = []
        self._wake = wake
        self._calls: deque[Callable[[], object]] = deque()
        self._awake = False
        self._asked_to_play: set[int] = set()

    def call(self, callback: Callable[[], object]) -> None:
        """Run `callback` soon on the session's thread. Safe from any thread."""
        if self.closed:
            return
        self._calls.append(callback)
        if not self._awake:
            self._awake = True
            self._wake()

    def call_later(self, seconds: float, callback: Callable[[], object]) -> None:
        """`call` after a delay."""
        call_after(seconds, partial(self.call, callback))

    def drain(self) -> None:
        """Run the calls that have arrived. One that fails becomes a notice."""
        # A turn is dear, so it also takes what its own calls lead to. It ends all the same, or a
        # fast job would starve other visitors.
        self._awake = True
        for _ in range(_ROUNDS_A_TURN):
            for _ in range(len(self._calls)):
                try:
                    if not self.closed:
                        self._calls.popleft()()
                except Exception as error:
                    self.notify(explain(error))
        self._awake = False
        if self._calls:
            self._awake = True
            self._wake()

    def may_play(self, player: object) -> bool:
        """For one who prefers reduced motion, nothing moves until they have asked it to."""
        return not self.reduced_motion or id(player) in self._asked_to_play

    def ask_to_play(self, player: object) -> None:
        self._asked_to_play.add(id(player))

    def notify(self, text: str) -> None:
        """Show the visitor a message, as plain text."""
        number = self.notices[-1][0] + 1 if self.notices else 0
        self.notices = [*self.notices, (number, text)][-_KEPT_NOTICES:]

    def close(self) -> None:
        """Cancel everything the visitor left running."""
        self.closed = True
        self._calls.clear()
        while self.tasks:
            self.tasks.pop().cancel()
        while self.on_close:
            self.on_close.pop()()
