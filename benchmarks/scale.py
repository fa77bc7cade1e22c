"""How time and memory grow, and how soon a long solve stops. Unix only; about two minutes."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from functools import partial

import baryflow as bf
from baryflow.transport import warm_up
from benchmarks.timing import peak_megabytes
from benchmarks.workloads import Inputs, digits, gaussians

CASES = [
    ("4 × 5,000 points, m = 200", partial(gaussians, 5000), 200, None),
    ("ten times the points", partial(gaussians, 50_000), 200, 0),
    ("ten times the particles", partial(gaussians, 5000), 2000, 0),
    ("both: 4 × 50,000 points, m = 2,000", partial(gaussians, 50_000), 2000, 0),
    ("100 digits, m = 200", partial(digits, 100, None), 200, None),
    ("ten times the inputs: 1,000 digits", partial(digits, 1000, None), 200, 4),
]


def solve(load: Callable[[], Inputs], size: int) -> tuple[float, int, float, float]:
    warm_up()
    inputs = load()
    idle, began = peak_megabytes(), time.perf_counter()
    result = bf.barycenter(inputs, size)
    return time.perf_counter() - began, result.iteration, peak_megabytes(), peak_megabytes() - idle


def time_to_stop(inputs: Inputs, by_ctrl_c: bool, delay: float) -> float:
    run = bf.flow(inputs, 2000)
    stop = partial(os.kill, os.getpid(), signal.SIGINT) if by_ctrl_c else run.cancel
    began = time.perf_counter()
    threading.Timer(delay, stop).start()
    try:
        list(run)
    except (KeyboardInterrupt, bf.CancelledError):
        return time.perf_counter() - began - delay
    raise RuntimeError("the run ended before it could be stopped")


def main() -> None:
    # A process's peak never falls, so each case gets a new one, and none of them compiles.
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        pool.apply(warm_up)
        print("| problem | time | growth | iterations | peak memory | of which the solve |")
        print("| --- " * 6 + "|")
        times = []
        for name, load, size, base in CASES:
            seconds, iterations, peak, added = pool.apply(solve, (load, size))
            times.append(seconds)
            growth = "" if base is None else f"{seconds / times[base]:.0f}×"
            memory = f"{peak:.0f} MB | {added:.0f} MB"
            print(f"| {name} | {seconds:.2f} s | {growth} | {iterations} | {memory} |")
    warm_up()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # Background jobs ignore it.
    inputs = gaussians(50_000)
    for name, by_ctrl_c in (("Ctrl-C", True), ("cancel", False)):
        slowest = max(time_to_stop(inputs, by_ctrl_c, delay) for delay in (0.05, 0.3, 1, 2.5))
        print(f"Slowest stop of the largest problem by {name}: {1000 * slowest:.0f} ms")


if __name__ == "__main__":
    main()
