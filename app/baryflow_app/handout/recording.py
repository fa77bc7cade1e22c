"""Plays a lesson's cases with no browser and no waiting, and takes a picture at each change."""

import gzip
import json
import threading
from collections.abc import Callable
from contextlib import closing
from typing import Any

from baryflow_app.handout.sheet import Sheet
from baryflow_app.handout.tape import Pool, Tape
from baryflow_app.runtime.session import Session

_PLACES = ("text", "question", "stage", "prompt", "readings")
_MOST_WAITS = 5000


class _Rehearsal(Session):
    """A session whose clock jumps to whatever is due next."""

    def __init__(self) -> None:
        self._arrived = threading.Event()
        super().__init__(self._arrived.set)
        self._now = 0.0
        self._due: list[tuple[float, Callable[[], object]]] = []

    def call_later(self, seconds: float, callback: Callable[[], object]) -> None:
        self._due.append((self._now + seconds, callback))

    @property
    def busy(self) -> bool:
        return self._arrived.is_set() or bool(self.tasks)

    def finish_work(self) -> None:
        """Wait for all jobs, so that no picture shows work half done."""
        while self.busy:
            self._arrived.wait()
            self._arrived.clear()
            self.drain()
        if self.notices:
            raise RuntimeError(self.notices[-1][1])

    def skip_ahead(self) -> float | None:
        """Go to the next thing due and return the seconds until it, or None if nothing is."""
        if not self._due:
            return None
        self._due.sort(key=lambda entry: entry[0])
        before, (self._now, callback) = self._now, self._due.pop(0)
        self.call(callback)
        return self._now - before


def _beats(sheet: Sheet, position: int, pool: Pool) -> list[dict[str, Any]]:
    """The pictures of one case, each with the seconds for which it stays."""
    beats: list[dict[str, Any]] = []
    with closing(_Rehearsal()) as session:
        parts, tape = sheet.show(session, position), Tape(pool, session.call_later)
        for _ in range(_MOST_WAITS):
            session.finish_work()
            places = {name: pool.add(tape.picture(getattr(parts, name))) for name in _PLACES}
            if session.busy:  # An element began some work as it was first shown.
                continue
            if not beats or places != beats[-1]["places"]:
                iteration = parts.iteration() if parts.iteration else None
                beats.append({"places": places, "iteration": iteration, "stay": 0})
            if (seconds := session.skip_ahead()) is None:
                return beats
            beats[-1]["stay"] = round(beats[-1]["stay"] + seconds, 3)
    raise RuntimeError(f"the animation of the lesson {sheet.name!r} does not end")


def record(sheet: Sheet, on_case: Callable[[], object] = lambda: None) -> bytes:
    """Every case of a lesson, as gzipped JSON. `on_case` is called after each."""
    pool, cases = Pool(), []
    for position in range(len(sheet.cases)):
        cases.append(_beats(sheet, position, pool))
        on_case()
    text = f'{{"cases":{json.dumps(cases, separators=(",", ":"))},"pool":{pool.json()}}}'
    return gzip.compress(text.encode(), compresslevel=6, mtime=0)
