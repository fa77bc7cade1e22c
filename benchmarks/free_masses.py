"""Free masses on nested ellipses, beside equal masses and POT's free-mass method.

The argument, if any, is an .npz of ten arrays of pixel coordinates on a 60 × 60 grid: the ellipses
of Altschuler and Boix-Adserà, "Wasserstein barycenters can be computed in polynomial time in fixed
dimension" (JMLR 2021), who found their exact optimum. Without it, ellipses like theirs are drawn
and gaps are measured from the best result here.
"""

import argparse
import time
from functools import partial

import numpy as np
import ot

import baryflow as bf
from baryflow.checks import Floats
from baryflow.transport import warm_up
from benchmarks.timing import timed
from benchmarks.workloads import Inputs

GRID, PUBLISHED_OPTIMUM, PUBLISHED_POINTS = 60, 0.0266631617, 1638
TARGET = 1e-5
POT_ITERATIONS = 10  # About a minute.


def read_ellipses(path: str) -> Inputs:
    with np.load(path) as arrays:
        return [bf.Measure(arrays[name] / GRID) for name in arrays]


def draw_ellipses() -> Inputs:
    """Ten pictures of one ellipse inside another."""
    rng, turn = np.random.default_rng(0), np.linspace(0, 2 * np.pi, 500)
    circle, measures = np.column_stack([np.cos(turn), np.sin(turn)]), []
    for _ in range(10):
        angle = rng.uniform(0, np.pi)
        rotation = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        outer = (circle * rng.uniform(10, 18, 2)) @ rotation
        inner = outer * rng.uniform(0.3, 0.5) + rng.uniform(-3, 3, 2)
        pixels = np.round(np.concatenate([outer, inner]) + rng.uniform(19, 41, 2))
        measures.append(bf.Measure(np.unique(pixels, axis=0) / GRID))
    return measures


def objective(inputs: Inputs, points: Floats, masses: Floats) -> float:
    """By POT, for both sides."""
    costs = [
        ot.emd2(masses / masses.sum(), mu.masses, ot.dist(points, mu.points), numItermax=10**8)
        for mu in inputs
    ]
    return float(np.mean(costs))


def pot_free_masses(inputs: Inputs, start: Floats) -> tuple[Floats, Floats]:
    return ot.lp.free_support_barycenter_generic_costs(
        [mu.points for mu in inputs],
        [mu.masses for mu in inputs],
        start,
        ot.dist,
        ground_bary=lambda members: np.mean(members, axis=0),
        method="true_fixed_point",
        numItermax=POT_ITERATIONS,
        stopThr=0,
    )


def main(path: str | None) -> None:
    inputs = read_ellipses(path) if path else draw_ellipses()
    count = sum(map(len, inputs))
    size = count - len(inputs) + 1  # Enough for the optimum.
    warm_up()
    bf.barycenter(inputs, 2, masses="free")  # Imports SciPy's parts.

    rows = []
    for name, options in (("equal masses", {}), ("equal masses, refined", {"refine": True})):
        seconds, state = timed(partial(bf.barycenter, inputs, size, **options))
        rows.append((name, seconds, state.points, state.masses))
    seconds, state = timed(partial(bf.barycenter, inputs, 200, masses="free"))
    rows.append(("free masses, few particles", seconds, state.points, state.masses))
    began = time.perf_counter()
    run = [(time.perf_counter() - began, s) for s in bf.flow(inputs, size, masses="free")]
    rows.append(("free masses", run[-1][0], run[-1][1].points, run[-1][1].masses))
    seconds, found = timed(partial(pot_free_masses, inputs, run[0][1].points.copy()))
    rows.append((f"POT's true_fixed_point, {POT_ITERATIONS} iterations", seconds, *found))

    values = [objective(inputs, points, masses) for _, _, points, masses in rows]
    # Another file of the same form has another optimum.
    published = count == PUBLISHED_POINTS and abs(min(values) / PUBLISHED_OPTIMUM - 1) < 1e-3
    best, title = (PUBLISHED_OPTIMUM, "optimum") if published else (min(values), "best here")
    print(f"| method | particles | objective | above the {title} | time |")
    print("| --- " * 5 + "|")
    for (name, seconds, points, _), value in zip(rows, values, strict=True):
        gap = value / best - 1
        print(f"| {name} | {len(points):,} | {value:.10f} | {gap:.5%} | {seconds:.2f} s |")
    print()
    goals = {f"{TARGET:.3%} above the {title}": best * (1 + TARGET), "POT's result": values[-1]}
    for name, goal in goals.items():
        reached = next((f"after {at:.2f} s" for at, s in run if s.objective <= goal), "at no time")
        print(f"Free masses pass {name} {reached}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ellipses", nargs="?", help="an .npz of the published ellipses")
    main(parser.parse_args().ellipses)
