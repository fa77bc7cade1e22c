"""Work done off the session's thread, with progress, partial results and cancellation."""

import inspect
from collections.abc import Callable, Generator
from functools import partial
from typing import Any

import param

from baryflow.errors import CancelledError
from baryflow_app.runtime.kernel import KERNEL
from baryflow_app.runtime.pool import POOL, Call, Priority
from baryflow_app.runtime.session import Session, explain


class Task:
    """The worker's side of one `Job.start`, and the token that tells stale results from fresh."""

    def __init__(self, report: Callable[["Task", dict[str, Any]], None]) -> None:
        self.cancelled = False
        self._report = report
        self._interrupts: list[Callable[[], object]] = []

    def progress(self, done: int, total: int, message: str = "") -> None:
        """Report progress, and raise `CancelledError` if the work is no longer wanted."""
        if self.cancelled:
            raise CancelledError
        self._report(self, {"done": done, "total": total, "message": message})

    def on_cancel(self, interrupt: Callable[[], object]) -> None:
        """Have `interrupt`, such as `run.cancel`, called when the task is cancelled."""
        self._interrupts.append(interrupt)
        if self.cancelled:
            interrupt()

    def cancel(self) -> None:
        self.cancelled = True
        for interrupt in self._interrupts:
            interrupt()


class Job(param.Parameterized):
    """A slot for one piece of work on the shared pool. Starting another supersedes it.

    Pass `background=False` only for work that answers a control within about a second. While
    `blank()` says that the page is empty without the result, other work gives way to it. On a
    server's very first start, work waits for the compiled kernel unless `needs_kernel` is false.
    """

    running = param.Boolean()
    done = param.Integer(0)
    total = param.Integer(0, doc="Zero while the amount of work is unknown.")
    message = param.String()
    error = param.String(doc="Why the last work failed, or nothing.")

    def __init__(
        self,
        session: Session,
        *,
        background: bool = True,
        blank: Callable[[], bool] = bool,
        needs_kernel: bool = True,
    ) -> None:
        super().__init__()
        self._session, self._blank, self._needs_kernel = session, blank, needs_kernel
        self.priority = Priority.BACKGROUND if background else Priority.CONTROL
        self._first_turn: tuple[Call, Priority] | None = None
        self._task: Task | None = None

    def start(
        self,
        work: Callable[[Task], Any],
        on_result: Callable[[Any], object],
        *,
        on_done: Callable[[], object] | None = None,
        on_error: Callable[[str], object] | None = None,
    ) -> None:
        """Run `work(task)` on a worker; the callbacks run on the session's thread.

        If `work` is a generator, `on_result` gets each value it yields, and the worker goes to the
        back of the queue in between: long work should yield often. `on_done` follows a success.
        A failure sets `error` and goes to `on_error`, by default a notice.
        """
        self._drop_task()
        if self._session.closed:
            return
        task = self._task = Task(self._report)
        self._session.tasks.add(task)
        self.param.update(running=True, done=0, total=0, message="", error="")
        steps = self._steps(task, work, on_result, on_done, on_error or self._session.notify)
        turn = self._first_turn = self._turn(steps)
        if self._needs_kernel:
            KERNEL.loaded.add_done_callback(lambda _: POOL.submit(*turn))
        else:
            POOL.submit(*turn)

    def withdraw(self) -> bool:
        """Cancel the work only if no worker has begun it, and say whether that was so."""
        withdrawn = self._first_turn is not None and POOL.withdraw(*self._first_turn)
        if withdrawn:
            self.cancel()
        return withdrawn

    def cancel(self) -> None:
        """Stop the work. Nothing more of it is delivered."""
        self._drop_task()
        self.running = False

    def _drop_task(self) -> None:
        if self._task is not None:
            self._session.tasks.discard(self._task)
            self._task.cancel()
            self._task = None

    def _turn(self, steps: Generator[bool, None, None]) -> tuple[Call, Priority]:
        def take() -> None:
            if next(steps, False):
                POOL.submit(*self._turn(steps))

        return take, Priority.FIRST_PICTURE if self._blank() else self.priority

    def _steps(
        self,
        task: Task,
        work: Callable[[Task], Any],
        on_result: Callable[[Any], object],
        on_done: Callable[[], object] | None,
        on_error: Callable[[str], object],
    ) -> Generator[bool, None, None]:
        if task.cancelled:
            return
        try:
            outcome = work(task)
            if not inspect.isgenerator(outcome):
                self._deliver(task, partial(self._finish, "", partial(on_result, outcome), on_done))
                return
            for result in outcome:
                self._deliver(task, partial(on_result, result))
                if not task.cancelled:
                    yield True
                if task.cancelled:
                    outcome.close()
            self._deliver(task, partial(self._finish, "", on_done))
        except CancelledError:
            self._deliver(task, self.cancel)
        except Exception as error:
            text = explain(error)
            self._deliver(task, partial(self._finish, text, partial(on_error, text)))

    def _deliver(self, task: Task, callback: Callable[[], object]) -> None:
        self._session.call(lambda: None if task.cancelled else callback())

    def _report(self, task: Task, progress: dict[str, Any]) -> None:
        self._deliver(task, lambda: self.param.update(**progress))

    def _finish(self, error: str, *callbacks: Callable[[], object] | None) -> None:
        self._session.tasks.discard(self._task)
        self._task = None
        self.param.update(running=False, error=error)
        for callback in callbacks:
            if callback is not None:
                callback()
