"""The handout as a download. A server records it once, however many visitors ask."""

import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future
from functools import cache, partial

from baryflow.errors import CancelledError
from baryflow_app.handout.document import handout_html
from baryflow_app.handout.recording import record
from baryflow_app.handout.sheet import Sheet
from baryflow_app.runtime.cache import CACHE
from baryflow_app.runtime.job import Job
from baryflow_app.runtime.kernel import KERNEL
from baryflow_app.runtime.session import Session, explain
from baryflow_app.toolkit.controls import button, progress
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import column

_POLL_SECONDS = 0.3
_ABANDONED_SECONDS = 10


class _Press:
    """Makes a handout for as long as someone keeps asking for it.

    It has a thread of its own: it waits for the lessons' jobs, which a worker of the pool may not.
    """

    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self.done, self.total = 0, sum(len(sheet.cases) for sheet in sheets)
        self._sheets = sheets
        self._lock = threading.Lock()
        self._making: Future[bytes] | None = None
        self._asked_at = 0.0

    def ask(self) -> Future[bytes]:
        """The handout that is made or under way. After a failure, a new attempt."""
        with self._lock:
            self.keep_going()
            if self._making is None or (self._making.done() and self._making.exception()):
                self._making, self.done = Future(), 0
                make = partial(self._make, self._making)
                threading.Thread(target=make, name="baryflow-handout", daemon=True).start()
            return self._making

    def keep_going(self) -> None:
        self._asked_at = time.monotonic()

    def _make(self, making: Future[bytes]) -> None:
        try:
            KERNEL.loaded.result()
            recordings = []
            for sheet in self._sheets:
                done = self.done + len(sheet.cases)
                recordings.append(CACHE.fetch(sheet, partial(record, sheet, self._count_case)))
                self.done = done
            making.set_result(handout_html(self._sheets, recordings))
        except Exception as error:
            making.set_exception(error)

    def _count_case(self) -> None:
        self.done += 1
        if time.monotonic() > self._asked_at + _ABANDONED_SECONDS:
            raise CancelledError


@cache
def _shared_press(*sheets: Sheet) -> _Press:
    return _Press(sheets)


def handout_download(session: Session, sheets: Sequence[Sheet]) -> Element:
    """A button that saves the handout of these lessons, and its progress."""
    press, waiting = _shared_press(*sheets), Job(session)
    attempt = 0

    def begin() -> None:
        nonlocal attempt
        attempt += 1
        waiting.param.update(running=True, error="", message="Recording the lessons")
        poll(attempt, press.ask())

    def poll(own_attempt: int, making: Future[bytes]) -> None:
        if own_attempt != attempt or not waiting.running:
            return
        if not making.done():
            press.keep_going()
            waiting.param.update(done=press.done, total=press.total)
            session.call_later(_POLL_SECONDS, partial(poll, attempt, making))
            return
        waiting.running = False
        try:
            save.save("lessons.html", making.result())
        except CancelledError:
            begin()
        except Exception as error:
            waiting.error = explain(error)

    help = "Save the lessons as one file that opens with no server and no network."
    save = button("Download handout", help, begin, icon="download")
    follow(lambda: save.update(disabled=waiting.running), waiting.param.running)
    return column(save, progress(waiting))
