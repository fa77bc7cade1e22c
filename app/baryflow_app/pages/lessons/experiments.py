"""The measurements behind each lesson's claim."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import baryflow as bf
from baryflow.checks import Floats
from baryflow_app.pages.lessons.catalog import FLOW_LESSONS
from baryflow_app.pages.lessons.setups import GRID, Setup, on_grid, rings, set_up
from baryflow_app.runtime.cache import CACHE

FINISH_MARGIN = 1e-3


@dataclass(frozen=True, eq=False)
class Reading:
    """Named figures, and the measure that the lesson compares with the barycenter, if any.

    Sinkhorn's has a `debiased` form. A rival that races has `route`, its particles at each
    iteration, and `excesses` say by what share each flow is then above the higher of their ends.
    """

    figures: dict[str, float]
    rival: bf.Measure | None = None
    debiased: bf.Measure | None = None
    route: tuple[Floats, ...] = ()
    excesses: tuple[Floats, ...] = ()


def _solve(setup: Setup, **changes: Any) -> bf.State:
    return deque(bf.flow(setup.measures, **setup.options | changes, n_jobs=1), maxlen=1)[0]


def _answer(setup: Setup, **changes: Any) -> bf.State:
    """For a claim about the barycenter, and not about the plain flow's way there."""
    return _solve(setup, accelerate=True, **changes)


def _score(setup: Setup, candidate: bf.Measure | bf.State) -> bf.State:
    """The exact objective of any measure."""
    return _solve(setup, init=candidate.points, masses=candidate.masses, max_iter=0)


def _mixing(setup: Setup, weight: float) -> Reading:
    ring, square = setup.measures
    masses = np.concatenate([(1 - weight) * ring.masses, weight * square.masses])
    mixture = bf.Measure(np.vstack([ring.points, square.points])[masses > 0], masses[masses > 0])
    figures = {"Barycenter": _answer(setup).objective, "Mixture": _score(setup, mixture).objective}
    return Reading(figures, mixture)


def _step(setup: Setup, _particles: float) -> Reading:
    start, moved = _solve(setup, max_iter=0), _solve(setup, max_iter=1)
    figures = {"At the start": start.objective, "After one step": moved.objective}
    return Reading(figures | {"At the end": _solve(setup).objective})


def _descent(setup: Setup, step: float) -> Reading:
    start, moved = _solve(setup, max_iter=0), _solve(setup, max_iter=1)
    guaranteed = 4 * step * (1 - step) * start.velocity_norm**2
    return Reading({"Real": start.objective - moved.objective, "Guaranteed": guaranteed})


def _resolution(setup: Setup, size: float) -> Reading:
    def objective(size: float) -> float:
        solve = partial(_answer, setup, support_size=size)
        return CACHE.fetch(("lesson eights", size), lambda: solve().objective)

    coarsest, finest = map(objective, FLOW_LESSONS["resolution"].dial.bounds)
    share = (coarsest - objective(size)) / (coarsest - finest)
    return Reading({"Objective F": objective(size), "Share of the gain, %": 100 * share})


def _blur(setup: Setup, epsilon: float) -> Reading:
    import ot

    # Moving an input only moves the barycenter, so Sinkhorn gets both on one small grid.
    images = np.stack(
        [
            on_grid(mu.points - (mu.points.max(0) + mu.points.min(0)) / 2, mu.masses)
            for mu in setup.measures
        ]
    )
    places = np.stack(np.meshgrid(GRID, GRID, indexing="ij"), axis=-1)

    def regularised(method: Callable[..., Floats]) -> bf.Measure:
        # POT takes the grid to be the unit square.
        image = method(images, epsilon / np.ptp(GRID) ** 2, stopThr=1e-4)
        kept = image > 1e-6 * image.max()
        return bf.Measure(places[kept], image[kept])

    plain = regularised(ot.bregman.convolutional_barycenter2d)
    debiased = regularised(ot.bregman.convolutional_barycenter2d_debiased)
    scored = {
        "Exact": _answer(setup),
        "Sinkhorn": _score(setup, plain),
        "Debiased": _score(setup, debiased),
    }
    return Reading({name: one.shape_objective for name, one in scored.items()}, plain, debiased)


def _start(setup: Setup, _seed: float) -> Reading:
    def best_of_all() -> bf.State:
        ends = [_solve(setup, random_state=seed) for seed in FLOW_LESSONS["start"].sweep]
        return min(ends, key=lambda end: end.objective)

    best, end = CACHE.fetch("lesson best start", best_of_all), _solve(setup)
    figures = {"This start": end.shape_objective, "Best start": best.shape_objective}
    return Reading(figures, bf.Measure(best.points))


def _stability(setup: Setup, _noise: float) -> Reading:
    clean, result = set_up("stability", 0), _answer(setup)
    delta = max(map(bf.wasserstein, setup.measures, clean.measures))
    radius = max(np.linalg.norm(mu.points, axis=1).max() for mu in setup.measures + clean.measures)
    change = abs(result.objective - _score(clean, result).objective)
    return Reading({"Real change": change, "Bound 4Rδ": 4 * radius * delta, "δ": delta})


def _outlier(setup: Setup, _distance: float) -> Reading:
    figures, agreeing = {}, [1, 1, 1, 1, 0]
    for towards in ("barycenter", "median"):
        result = _answer(setup, towards=towards)
        without = _answer(setup, towards=towards, weights=agreeing)
        figures[towards.capitalize()] = bf.wasserstein(result, without)
    return Reading(figures, bf.Measure(result.points))


def _trim(setup: Setup, _share: float) -> Reading:
    clean = bf.barycenter(rings(), setup.options["support_size"], accelerate=True, n_jobs=1)
    results = {
        "Trimmed": _answer(setup),
        "Median": _answer(setup, towards="median", trim=0),
        "Both": _answer(setup, towards="median"),
    }
    figures = {name: bf.wasserstein(result, clean) for name, result in results.items()}
    return Reading(figures, bf.Measure(results["Median"].points))


def _masses(setup: Setup, _share: float) -> Reading:
    free, equal = _solve(setup), _solve(setup, masses=None)
    figures = {"Free masses": free.shape_objective, "Equal masses": equal.shape_objective}
    return Reading(figures, bf.Measure(equal.points))


def _race(setup: Setup, _particles: float) -> Reading:
    def run(**changes: Any) -> tuple[tuple[Floats, ...], tuple[float, ...]]:
        states = bf.flow(setup.measures, **setup.options | changes, n_jobs=1)
        route, descent = zip(*((one.points, one.shape_objective) for one in states), strict=True)
        return route, descent

    (start, *_), plain = run()
    # Given a named start, an accelerated run would improve it before its first state.
    route, accelerated = run(init=start, accelerate=True)
    end = max(plain[-1], accelerated[-1])
    excesses = np.divide(plain, end) - 1, np.divide(accelerated, end) - 1
    figures = {
        name: float(np.argmax(excess <= FINISH_MARGIN))
        for name, excess in zip(("Plain", "Accelerated"), excesses, strict=True)
    }
    return Reading(figures, route=route, excesses=excesses)


_EXPERIMENTS: dict[str, Callable[[Setup, float], Reading]] = {
    "mixing": _mixing,
    "step": _step,
    "descent": _descent,
    "resolution": _resolution,
    "blur": _blur,
    "start": _start,
    "stability": _stability,
    "outlier": _outlier,
    "trim": _trim,
    "masses": _masses,
    "race": _race,
}


def measure(name: str, value: float) -> Reading:
    """Run a lesson's experiment at one value of its dial."""
    return CACHE.fetch(
        ("lesson", name, value), lambda: _EXPERIMENTS[name](set_up(name, value), value)
    )
