"""Running a batch on several threads, and stopping it."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from numbers import Integral

import numpy as np

from baryflow.errors import CancelledError, InputError

#: The cores that this process may use.
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

# Work is counted in particle-point pairs of a warm solve. Below the first figure, waking a thread
# costs more than it saves. Above the second, a solve can keep Ctrl-C waiting.
_WORTH_SHARING, _LONG = 150_000, 4_000_000

# Takes jobs until none are left. Its argument is False on an assistant thread. It may return True
# to say that other threads' jobs are done too.
Drain = Callable[[bool], bool | None]

_assistants: ThreadPoolExecutor


def _renew_assistants() -> None:
    global _assistants
    _assistants = ThreadPoolExecutor(CORES, thread_name_prefix="baryflow-transport")


_renew_assistants()
if hasattr(os, "register_at_fork"):
    # A forked child inherits the executor but none of its threads, and it would start no more.
    os.register_at_fork(after_in_child=_renew_assistants)


class Halt:
    """A flag that compiled code can see. Once set, it stays set."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, np.int64)

    def set(self) -> None:
        self.flag[0] = 1

    def check(self) -> None:
        if self.flag[0]:
            raise CancelledError("the run was cancelled")


def check_n_jobs(n_jobs: int | None) -> int:
    """The number of threads. As in scikit-learn, -1 is all cores and -2 all but one."""
    if n_jobs is None:
        return CORES
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise InputError(f"n_jobs must be None or a whole number other than 0, not {n_jobs!r}")
    return int(n_jobs) if n_jobs > 0 else max(1, CORES + 1 + int(n_jobs))


def share(drain: Drain, threads: int, work: float, halt: Halt) -> None:
    """Call `drain` on up to `threads` threads."""
    if work > _LONG and threading.current_thread() is threading.main_thread():
        _supervise(drain, threads, halt)
    else:
        # The caller works too, so it never waits for an assistant that another run is using.
        extra = threads - 1 if work > _WORTH_SHARING else 0
        assistants = [_assistants.submit(drain, False) for _ in range(extra)]
        finished = drain(True)
        for assistant in assistants:
            if not assistant.cancel() and not finished:
                assistant.result()
    halt.check()


def _supervise(drain: Drain, threads: int, halt: Halt) -> None:
    """Stay out of compiled code, where Python cannot deliver Ctrl-C."""
    with ThreadPoolExecutor(threads, thread_name_prefix="baryflow-transport") as pool:
        try:
            calls = [pool.submit(drain, True) for _ in range(threads)]
            while wait(calls, timeout=0.1).not_done:  # Windows cannot interrupt an endless wait.
                pass
        except BaseException:
            halt.set()
            raise
    for call in calls:
        call.result()
