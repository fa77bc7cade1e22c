"""Trimming and the sphere, beside the same flows written as loops over POT. About two minutes.

Both sides begin at the same particles and make the same number of moves.
"""

from functools import partial

import numpy as np
import ot

import baryflow as bf
from baryflow.checks import Floats
from baryflow.measure import SPHERE
from benchmarks.timing import timed
from benchmarks.workloads import Inputs, digits

TRIM = 0.15


def dirty(inputs: Inputs, centre: Floats, width: float) -> Inputs:
    """With a share `TRIM` of each input's points strewn over a square."""
    rng = np.random.default_rng(0)
    counts = (round(len(mu) * TRIM / (1 - TRIM)) for mu in inputs)
    dirt = (centre + width * (rng.random((count, 2)) - 0.5) for count in counts)
    return [bf.Measure(np.vstack([mu.points, more])) for mu, more in zip(inputs, dirt, strict=True)]


def sites(count: int) -> Inputs:
    rng = np.random.default_rng(0)
    centres = SPHERE.embed(np.array([[60, 170], [10, -160], [-30, 150], [35, 100]]))
    clouds = (centre + rng.normal(size=(count, 3)) * rng.uniform(0.1, 0.4, 3) for centre in centres)
    return [bf.Measure(SPHERE.place(cloud), space="sphere") for cloud in clouds]


def trimmed_by_pot(inputs: Inputs, points: Floats, moves: int) -> Floats:
    supplies = np.append(np.full(len(points), (1 - TRIM) / len(points)), TRIM)
    for move in range(moves + 1):
        costs = (np.pad(ot.dist(points, mu.points), ((0, 1), (0, 0))) for mu in inputs)
        plans = [ot.emd(supplies, mu.masses, c) for mu, c in zip(inputs, costs, strict=True)]
        targets = [plan[:-1] @ mu.points for plan, mu in zip(plans, inputs, strict=True)]
        points = np.mean(targets, axis=0) / supplies[0] if move < moves else points
    return points


def on_the_sphere_by_pot(inputs: Inputs, points: Floats, moves: int) -> Floats:
    vectors = [SPHERE.embed(mu.points) for mu in inputs]
    for move in range(moves + 1):
        ways = np.zeros(points.shape)
        for mu, ends in zip(inputs, vectors, strict=True):
            arcs = np.arccos((SPHERE.embed(points) @ ends.T).clip(-1, 1))
            plan = ot.emd([], mu.masses, arcs**2, numItermax=10**9)
            rows, columns = np.nonzero(plan)
            parts = plan[rows, columns, None] * SPHERE.towards(points[rows], mu.points[columns])
            np.add.at(ways, rows, parts * len(points) / len(inputs))
        points = SPHERE.move(points, ways) if move < moves else points
    return points


def compare(title: str, inputs: Inputs, size: int, trim: float) -> bf.State:
    start = bf.barycenter(inputs, size, trim=trim, max_iter=0).points
    ours, state = timed(partial(bf.barycenter, inputs, init=start, trim=trim))
    loop = trimmed_by_pot if trim else on_the_sphere_by_pot
    theirs, points = timed(partial(loop, inputs, start, state.iteration))
    gap = state.objective / bf.barycenter(inputs, init=points, trim=trim, max_iter=0).objective - 1
    print(
        f"| {title} | {theirs:.3g} s | {ours:.3g} s | {theirs / ours:.1f}× | {gap:+.3%} |",
        flush=True,
    )
    return state


def main() -> None:
    print("| workload | POT | Baryflow | ratio (target: 10×) | our F above POT's |")
    print("| --- " * 5 + "|")
    threes, notes = digits(30, label=3), []
    clean = bf.barycenter(threes, 80)
    for kind, centre, width in (("speckle", [14, 14], 84), ("a far blot", [50, 40], 4)):
        inputs = dirty(threes, np.array(centre), width)
        trimmed = compare(f"30 threes with {kind}, m = 80", inputs, 80, TRIM)
        errors = (bf.wasserstein(clean, each) for each in (bf.barycenter(inputs, 80), trimmed))
        notes.append(
            "With {}, pixels from the clean barycenter: {:.1f}, and {:.2f} trimmed".format(
                kind, *errors
            )
        )
    compare("4 × 5,000 sites on the sphere, m = 500", sites(5000), 500, 0)
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
