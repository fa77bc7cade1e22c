"""The solver's time beside POT's, from the same starts. Takes about six minutes.

Arguments, if any, pick the workloads whose names contain them.
"""

import contextlib
import io
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import ot
from sklearn.cluster import KMeans

import baryflow as bf
from baryflow.checks import Floats
from baryflow.transport import warm_up
from benchmarks.timing import compilation_times, timed
from benchmarks.workloads import Inputs, beside_pot, digits

STARTS, TOLERANCE = 3, 1e-8


def objective(inputs: Inputs, points: Floats) -> float:
    return float(np.mean([ot.emd2([], mu.masses, ot.dist(points, mu.points)) for mu in inputs]))


def pot_free_support(inputs: Inputs, start: Floats) -> Floats:
    # POT stops on the summed squared move. This is our own bound on the velocity, in its terms.
    spread = np.mean([mu.masses @ np.linalg.norm(mu.points - mu.mean, axis=1) for mu in inputs])
    return ot.lp.free_support_barycenter(
        [mu.points for mu in inputs],
        [mu.masses for mu in inputs],
        start,
        numItermax=500,
        stopThr=len(start) * TOLERANCE * spread**2,
    )


def pot_bary_sample(inputs: Inputs, start: Floats) -> Floats:
    with contextlib.redirect_stdout(io.StringIO()), np.errstate(invalid="ignore"):
        return ot.solve_bary_sample(
            [mu.points for mu in inputs],
            len(start),
            [mu.masses for mu in inputs],
            X_b_init=start,
            max_iter_bary=500,
            tol_bary=TOLERANCE,
        ).X


def ours(inputs: Inputs, size: int, **options: Any) -> tuple[float, bf.State]:
    return timed(partial(bf.barycenter, inputs, size, **options))


def time_to_reach(inputs: Inputs, start: Floats, goal: float) -> float:
    """How long the accelerated flow takes to come as low as `goal`; infinite if it never does."""

    def race() -> bool:
        # It may not stop short, and it refines if it settles in a higher minimum.
        run = bf.flow(inputs, init=start, accelerate=True, tol=0, refine=True, n_jobs=2)
        return any(state.objective <= goal * (1 + 1e-12) for state in run)

    seconds, reached = timed(race)
    return seconds if reached else np.inf


def compare(name: str, inputs: Inputs, size: int, target: int) -> None:
    rows = []
    for seed in range(STARTS):
        start = next(bf.flow(inputs, size, random_state=seed)).points.copy()
        pot = [timed(partial(call, inputs, start)) for call in (pot_free_support, pot_bary_sample)]
        pot_time, pot_points = min(pot, key=lambda run: run[0])
        threaded, result = ours(inputs, size, init=start, n_jobs=2)
        single, _ = ours(inputs, size, init=start, n_jobs=1)
        ratios = pot_time / threaded, pot_time / single
        objectives = objective(inputs, pot_points), objective(inputs, result.points)
        race = pot_time / time_to_reach(inputs, start, objectives[0])
        rows.append((pot_time, 1000 * threaded, *ratios, *objectives, target, race))
    cells = "{:.3g} s | {:.3g} ms | {:.1f}× | {:.1f}× | {:.7g} | {:.7g} | {:.0f}× | {:.1f}× |"
    print(f"| {name}, m = {size} |", cells.format(*np.median(rows, axis=0)))


def compare_whole_call(inputs: Inputs, size: int) -> None:
    """Each side pays for its own k-means start; POT has none, so it gets scikit-learn's."""
    pooled, rows = np.vstack([mu.points for mu in inputs]), []
    for seed in range(STARTS):
        start_time, fit = timed(partial(KMeans(size, n_init=1, random_state=seed).fit, pooled))
        calls = pot_free_support, pot_bary_sample
        pot_time = start_time + min(
            timed(partial(f, inputs, fit.cluster_centers_))[0] for f in calls
        )
        seconds, _ = ours(inputs, size, random_state=seed, n_jobs=2)
        rows.append((pot_time, 1000 * seconds, pot_time / seconds))
    summary = "POT {:.3g} s, Baryflow {:.3g} ms, {:.0f}× (target 25×)".format(*np.median(rows, 0))
    print(f"\nWhole call on the eights at m = {size}, start included: {summary}")


def report_compilation() -> None:
    first, later = compilation_times(Path(bf.__file__).parents[1])
    print(f"Import and compile: {first:.1f} s the first time, {later:.1f} s from the cache")


def main(wanted: list[str]) -> None:
    warm_up()
    columns = "workload | POT | Baryflow | ratio | one thread | POT's F | our F | target"
    print(f"| {columns} | accelerated, to POT's F (target 200× on the eights) |")
    print("| --- " * 9 + "|")
    for workload in beside_pot():
        if not wanted or any(word in workload[0] for word in wanted):
            compare(*workload)
    if not wanted:
        compare_whole_call(digits(100), 80)
        report_compilation()


if __name__ == "__main__":
    main(sys.argv[1:])
