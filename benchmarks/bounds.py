"""How far the pairwise and the tight lower bound lie under the best objective. Takes half a minute.

The argument, if any, is the .npz of published ellipses that `benchmarks.free_masses` describes.
Without it, ellipses like those are drawn and gaps are measured from the best result here.
"""

import argparse
import time

import numpy as np

import baryflow as bf
from baryflow.bounds import dual, rising_bounds
from baryflow.checks import Floats
from baryflow.transport import warm_up
from benchmarks.free_masses import PUBLISHED_OPTIMUM, PUBLISHED_POINTS, draw_ellipses, read_ellipses
from benchmarks.workloads import Inputs, digits
from tests.solver.truth import multimarginal_optimum

SMALL_PROBLEMS = 20


def measure(inputs: Inputs, weights: Floats | None, best: float, target: float) -> list[float]:
    """The two gaps; then the seconds to the target, to the end, and of the longest step."""
    began, steps = time.perf_counter(), rising_bounds(inputs, weights)
    course = [(time.perf_counter() - began, 1 - step.value / best, step.kind) for step in steps]
    times, gaps, kinds = zip(*course, strict=True)
    if gaps[-1] < -1e-9:
        raise SystemExit(f"The bound is {-gaps[-1]:.2e} above an objective that was reached.")
    reached = next((at for at, gap, _ in course if gap <= target), np.inf)
    return [gaps[kinds.index("pairwise")], gaps[-1], reached, times[-1], np.diff([0, *times]).max()]


def report(
    name: str, against: str, target: float, *problems: tuple[Inputs, Floats | None, float]
) -> None:
    results = [measure(*problem, target) for problem in problems]
    pairwise, tight, reached, total, longest = np.max(results, axis=0)
    print(
        f"| {name} | {against} | {pairwise:.3%} | {tight:.3%} | {total:.2f} s | {target:.2%} "
        f"| {f'{reached:.2f} s' if reached < np.inf else 'never'} | {longest * 1000:.0f} ms |",
        flush=True,
    )


def small_problem(seed: int) -> tuple[Inputs, Floats, float]:
    rng = np.random.default_rng(seed)
    inputs = [bf.Measure(rng.normal(size=(7, 2)), rng.random(7)) for _ in range(4)]
    weights = rng.dirichlet(np.ones(4))
    return inputs, weights, multimarginal_optimum(inputs, weights)


def main(path: str | None) -> None:
    warm_up()
    dual.warm_up()
    print("| problem | against | pairwise | tight | time | target | passed after | longest step |")
    print("| --- " * 8 + "|")

    ellipses = read_ellipses(path) if path else draw_ellipses()
    count = sum(map(len, ellipses))
    best, against = bf.barycenter(ellipses, count, masses="free").objective, "our best"
    # Another file of the same form has another optimum.
    if count == PUBLISHED_POINTS and abs(best / PUBLISHED_OPTIMUM - 1) < 1e-3:
        best, against = PUBLISHED_OPTIMUM, "the optimum"
    report("Nested ellipses", against, 0.0005, (ellipses, None, best))

    eights = digits(100)
    best = bf.barycenter(eights, 3000, init=bf.barycenter(eights, 200)).objective
    report("100 MNIST eights", "3,000 particles", 0.01, (eights, None, best))

    name = f"4 weighted inputs × 7 points, worst of {SMALL_PROBLEMS}"
    report(name, "the optimum", 0.005, *map(small_problem, range(SMALL_PROBLEMS)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ellipses", nargs="?", help="an .npz of the published ellipses")
    main(parser.parse_args().ellipses)
