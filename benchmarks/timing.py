"""One way to time both sides of a comparison."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

LEAST_SECONDS = 1.0


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """The median time and the result. A quick call is repeated, whichever side makes it."""
    times: list[float] = []
    while sum(times) < LEAST_SECONDS:
        began = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - began)
    return median(times), result


def peak_megabytes() -> float:
    """Of this process. Linux's `ru_maxrss` would count its parent's too."""
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    import resource  # Unix only

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def compilation_times(library: Path) -> tuple[float, float]:
    """The time to import and compile the Baryflow in a folder: at first, and from the cache."""
    code = "from baryflow.transport import warm_up; warm_up()"
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(library)}
        call = partial(subprocess.run, [sys.executable, "-c", code], env=environment, check=True)
        return timed(call)[0], timed(call)[0]
