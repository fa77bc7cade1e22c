"""A study run for one visitor on the shared pool, its rows arriving as they are computed."""

import hashlib
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from weakref import WeakValueDictionary

import param

from baryflow_app.runtime.cache import CACHE
from baryflow_app.runtime.job import Job, Task
from baryflow_app.runtime.session import Session
from baryflow_app.studies.study import Row, Study
from baryflow_app.studies.study import Task as StudyTask

_BATCH_SECONDS = 0.1


class Sweep(param.Parameterized):
    """Runs `plan(full=...)`. Finished tasks are cached, so starting again resumes.

    Nothing runs before the first `start`.
    """

    full = param.Boolean(
        label="The paper’s whole grid", doc="Every setting and repetition. It takes minutes."
    )
    study = param.Parameter(doc="The `Study` that the rows belong to, or None before a start.")
    rows = param.List()
    complete = param.Boolean()

    def __init__(self, session: Session, plan: Callable[..., Study]) -> None:
        super().__init__()
        self.session = session
        self.job = Job(session)
        self._plan = plan
        self.param.watch(self.replan, "full")

    def start(self) -> None:
        study = self._plan(full=self.full)
        self.param.update(study=study, rows=[], complete=False)
        self.job.start(
            partial(_run, study), self._extend, on_done=lambda: setattr(self, "complete", True)
        )

    def replan(self, *_: object) -> None:
        """Hear that `plan` would now give another study, and run that if any has been started."""
        if self.study is not None:
            self.start()

    def _extend(self, rows: list[Row]) -> None:
        self.rows = [*self.rows, *rows]


def _run(study: Study, progress: Task) -> Iterator[list[Row]]:
    """Yield the rows in batches. Between two, the worker serves others or hears of a cancel."""
    batch: list[Row] = []
    delivered = time.monotonic()
    total = len(study.tasks)
    progress.progress(0, total, f"Task 1 of {total:,}")
    for done, task in enumerate(study.tasks):
        for row in _rows(task):
            batch.append(row)
            if time.monotonic() - delivered >= _BATCH_SECONDS:
                progress.progress(done, total, f"Task {done + 1:,} of {total:,}")
                yield batch
                batch, delivered = [], time.monotonic()
    yield batch


class _SharedTask:
    """A task under way. A class that opens one sweep together computes each row once."""

    def __init__(self, task: StudyTask) -> None:
        self.rows: list[Row] = []
        self._task = task
        self._pending: Iterator[Row] | None = None
        self._error: Exception | None = None
        self._lock = threading.Lock()

    def has_row(self, position: int) -> bool:
        """Compute the row at `position`, unless someone has or the task has ended."""
        if position < len(self.rows):
            return True
        with self._lock:
            if position == len(self.rows) and self._error is None:
                try:
                    self._pending = self._pending or iter(self._task())
                    self.rows.append(next(self._pending))
                except StopIteration:
                    pass
                except Exception as error:
                    self._error = error
            if self._error is not None:
                raise self._error
            return position < len(self.rows)


# An entry lasts only while some visitor is reading it.
_UNDER_WAY: WeakValueDictionary[bytes, _SharedTask] = WeakValueDictionary()


def _rows(task: StudyTask) -> Iterator[Row]:
    key = hashlib.sha256(pickle.dumps(task)).digest()
    if (cached := CACHE.get(("study task", key))) is not None:
        yield from cached
        return
    shared = _UNDER_WAY.setdefault(key, _SharedTask(task))
    try:
        for position in count():
            if not shared.has_row(position):
                break
            yield shared.rows[position]
    except Exception:
        # The next start tries afresh.
        _UNDER_WAY.pop(key, None)
        raise
    CACHE.put(("study task", key), shared.rows)
