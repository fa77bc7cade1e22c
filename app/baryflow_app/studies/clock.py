"""The clock for the solve times that pages show."""

import sys
import time


def work_time() -> float:
    """Seconds of this thread's own work, so that other visitors do not count.

    Windows adds that up in ticks of 16 ms, longer than most solves, so there it is elapsed time.
    """
    return time.perf_counter() if sys.platform == "win32" else time.thread_time()
