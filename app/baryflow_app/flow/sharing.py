"""One run for all the visitors who watch the same one, as a class that opens one link does."""

import threading
from collections.abc import Hashable
from dataclasses import fields, replace
from weakref import WeakSet, WeakValueDictionary

from baryflow_app.flow.solver import Frame, Leg, Solver
from baryflow_app.runtime.job import Task
from baryflow_app.runtime.kernel import KERNEL

_LOCK = threading.Lock()
# A run lasts as long as someone holds it, so this needs no bound of its own.
_RUNS: WeakValueDictionary[Hashable, "_SharedRun"] = WeakValueDictionary()


class _SharedRun:
    """The frames of a run from its start. Whoever has seen them all solves the next."""

    def __init__(self, leg: Leg, grow: bool) -> None:
        self.key = (*(getattr(leg, field.name) for field in fields(leg)), grow)
        self.viewers: WeakSet[object] = WeakSet()
        self._leg, self._grow = leg, grow
        self._frames: list[Frame] = []
        self._solver, self._solving = Solver(), threading.Lock()
        self._task = Task(lambda *_: None)
        self._error: Exception | None = None

    def frames(self, seen: int, seconds: float, travel: float) -> list[Frame]:
        """What `Solver.advance` would give after `seen` frames, or after none the first alone."""
        if seen == len(self._frames):
            with self._solving:
                if seen == len(self._frames):
                    return self._solve(seconds, travel)
        goal = self._frames[seen - 1].travel + travel if seen else 0
        known = self._frames[seen:]
        return known[: next((at for at, one in enumerate(known, 1) if one.travel >= goal), None)]

    def _solve(self, seconds: float, travel: float) -> list[Frame]:
        if self._error is not None:
            raise self._error
        try:
            if self._frames:
                new = self._solver.advance(self._task, seconds, travel)
            else:
                new = [self._solver.begin(self._task, self._leg, None, self._grow)]
        except Exception as error:
            self._error = error
            with _LOCK:
                self._retire()
            raise
        # Plans are as large as the inputs. Whoever draws them for an old frame solves it again.
        self._frames += [replace(frame, state=None) for frame in new]
        return new

    def leave(self, viewer: object, *, cancel: bool) -> Solver | None:
        """The last viewer to leave stops the run, or may keep its solver and so its warm bases."""
        with _LOCK:
            self.viewers.discard(viewer)
            if self.viewers:
                return None
            self._retire()
        if cancel:
            self._task.cancel()
        return None if self._task.cancelled or self._error else self._solver

    def _retire(self) -> None:
        if _RUNS.get(self.key) is self:
            del _RUNS[self.key]


class SharingSolver:
    """A `Solver` that follows a shared run from a named start, until its visitor steers it."""

    def __init__(self) -> None:
        self._own: Solver | None = None
        self._shared: _SharedRun | None = None
        self._seen = 0

    def begin(self, task: Task, leg: Leg, anchor: Frame | None, grow: bool) -> Frame:
        if self._shared is not None:
            self._own, self._shared = self._shared.leave(self, cancel=False), None
        # Where plans tie, a run that began on POT can end elsewhere than its link says.
        if anchor is not None or not isinstance(leg.init, str) or KERNEL.engine() == "pot":
            self._own = self._own or Solver()
            return self._own.begin(task, leg, anchor, grow)
        wanted = _SharedRun(leg, grow)
        with _LOCK:
            self._shared, self._seen = _RUNS.setdefault(wanted.key, wanted), 0
            self._shared.viewers.add(self)
        return self.advance(task, 0, 0)[0]

    def advance(self, task: Task, seconds: float, travel: float) -> list[Frame]:
        if (shared := self._shared) is None:
            return self._own.advance(task, seconds, travel) if self._own else []
        task.on_cancel(lambda: shared.leave(self, cancel=True))
        frames = shared.frames(self._seen, seconds, travel)
        self._seen += len(frames)
        return frames

    def abandon(self) -> None:
        """Stop counting as a viewer now, and not when the collector comes."""
        if (shared := self._shared) is not None:
            shared.leave(self, cancel=True)
