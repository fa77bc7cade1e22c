"""High dimensions, W₁ and tables of costs, beside POT, lapjv and the library at commit 21a6fb9.

Unix only; about five minutes. lapjv is no dependency, and its column is empty unless it is there.
"""

import argparse
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from itertools import pairwise
from typing import Any

import numpy as np
import ot

import baryflow as bf
from benchmarks.large import LIBRARY, base_library, run
from benchmarks.timing import compilation_times, timed
from benchmarks.workloads import Inputs, clouds, gaussians, pictures

BASE = "21a6fb9"


def report(title: str, rival: str, theirs: float, ours: float, target: str, gap: float) -> None:
    times = f"{theirs:.3g} s | {ours:.3g} s | {theirs / ours:.1f}×"
    print(f"| {title} | {rival} | {times} | {target} | {abs(gap):.0e} |", flush=True)


def beside_base(title: str, target: str, name: str, inputs: Inputs, **options: Any) -> float:
    old, new = (run(library, name, inputs, **options) for library in (base_library(BASE), LIBRARY))
    report(title, BASE, old.seconds, new.seconds, target, new.value / old.value - 1)
    return new.seconds


def beside_pot(
    title: str, target: str, call: Callable[[], float], costs: Callable[[], Any]
) -> None:
    call()  # Compiles.
    theirs, expected = timed(lambda: ot.emd2([], [], costs(), numItermax=10**9))
    ours, cost = timed(call)
    report(title, "POT", theirs, ours, target, cost / expected - 1)


def large_distance() -> None:
    title, (mu, nu) = "One distance, d = 50, 8,000 points a side", clouds(2, 8000, 50)
    ours = beside_base(title, "6×", "wasserstein", [mu, nu])
    if find_spec("lapjv"):
        from lapjv import lapjv

        theirs, (to, *_) = timed(lambda: lapjv(ot.dist(mu.points, nu.points).astype(np.float32)))
        cost = np.square(mu.points - nu.points[to]).sum(axis=1).mean()
        report(title, "lapjv", theirs, ours, "1×", bf.wasserstein(mu, nu) ** 2 / cost - 1)


def growth() -> str:
    results = [run(LIBRARY, "wasserstein", clouds(2, 2000 << k, 50)) for k in range(5)]
    factors = ", ".join(f"{b.seconds / a.seconds:.1f}×" for a, b in pairwise(results))
    return (
        f"From 2,000 to 32,000 points, d = 50, the doublings cost {factors} (target: 6× at most), "
        f"to {results[-1].seconds:.1f} s and a peak of {results[-1].peak:.0f} MB (target: 1,500)"
    )


def distances() -> None:
    for dimension in (10, 50):
        mu, nu = clouds(2, 2000, dimension)
        beside_pot(
            f"One distance, d = {dimension}, 2,000 points a side",
            "10×",
            lambda pair=(mu, nu): bf.wasserstein(*pair) ** 2,
            partial(ot.dist, mu.points, nu.points),
        )


def barycenter() -> None:
    title = "10 clouds × 5,000 points, d = 50, m = 1,000"
    beside_base(title, "2×", "barycenter", clouds(10, 5000, 50), support_size=1000)


def other_costs() -> None:
    pairs = {"alike but shifted": clouds(2, 3000, 2), "of two shapes": gaussians(3000)[:2]}
    for kind, (mu, nu) in pairs.items():
        lengths = partial(ot.dist, mu.points, nu.points, "euclidean")
        title = f"W₁, 3,000 points a side in the plane, {kind}"
        beside_pot(title, "4×", partial(bf.wasserstein, mu, nu, 1), lengths)
    table = ot.dist(*(mu.points for mu in clouds(2, 2000, 2)))
    title = "A table of 2,000 × 2,000 squared distances"
    beside_pot(title, "4×", lambda: bf.Plan.from_costs(table).cost, lambda: table)


def grey_pictures() -> str:
    result = run(LIBRARY, "wasserstein", pictures()[:2], p=1)
    return (
        f"W₁ between two 128 × 128 grey pictures: {result.seconds:.1f} s, and a peak of "
        f"{result.peak:.0f} MB (target: 1,000)"
    )


def compilation() -> str:
    old, new = (compilation_times(library)[0] for library in (base_library(BASE), LIBRARY))
    return f"First compilation: {old:.1f} s at {BASE} and {new:.1f} s now (target: +10% at most)"


# Each prints its rows of the table, or returns a line to go below it.
ROWS = {
    row.__name__: row
    for row in (
        large_distance,
        growth,
        distances,
        barycenter,
        other_costs,
        grey_pictures,
        compilation,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=ROWS, help="all by default")
    wanted = parser.parse_args().rows
    print("| workload | beside | its time | ours | ratio | target | relative difference |")
    print("| --- " * 7 + "|")
    print("", *filter(None, [ROWS[name]() for name in wanted]), sep="\n")


if __name__ == "__main__":
    main()
