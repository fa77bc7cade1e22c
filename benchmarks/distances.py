"""A matrix of distances beside a loop over POT's `ot.emd2`. Takes about half a minute."""

from functools import partial
from itertools import combinations

import numpy as np
import ot

import baryflow as bf
from baryflow.checks import Floats
from baryflow.transport import warm_up
from benchmarks.timing import timed
from benchmarks.workloads import Inputs, clouds, digits


def pot_loop(inputs: Inputs) -> Floats:
    """Each pair once, as a careful user would write it."""
    squares = np.zeros((len(inputs), len(inputs)))
    for (n, mu), (k, nu) in combinations(enumerate(inputs), 2):
        squares[n, k] = ot.emd2(mu.masses, nu.masses, ot.dist(mu.points, nu.points))
    return np.sqrt(squares + squares.T)


def compare(name: str, inputs: Inputs, target: str) -> None:
    theirs, expected = timed(partial(pot_loop, inputs))
    ours, matrix = timed(partial(bf.pairwise_distances, inputs))
    alone, _ = timed(partial(bf.pairwise_distances, inputs, n_jobs=1))
    print(
        f"| {name} | {theirs:.2f} s | {ours:.2f} s | {theirs / ours:.1f}× | {theirs / alone:.1f}× "
        f"| {np.abs(matrix - expected).max():.0e} | {target} |",
        flush=True,
    )


def main() -> None:
    warm_up()
    bf.pairwise_distances([[0], [1]])  # Imports joblib.
    print("| workload | POT | Baryflow | ratio | one thread | largest difference | target |")
    print("| --- " * 7 + "|")
    compare("100 MNIST digits", digits(100, label=None), "12×")
    compare("10 clouds × 1,000 points, d = 2", clouds(10, 1000, 2), "")
    compare("30 clouds × 200 points, d = 10", clouds(30, 200, 10, random_masses=True), "")


if __name__ == "__main__":
    main()
