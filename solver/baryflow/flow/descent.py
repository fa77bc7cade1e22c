"""The particle flow, whole. docs/method.md has its four steps in symbols.

Nothing here knows when to stop or how to hurry: `chain.py` wraps this generator in those that do.
"""

from collections.abc import Iterator

import numpy as np

from baryflow.checks import Floats, frozen
from baryflow.flow.problem import Problem
from baryflow.flow.state import State


def descent(problem: Problem, points: Floats, step: float) -> Iterator[State]:
    """The states of the particles that begin at `points`, each no worse than the one before."""
    while True:
        state = evaluate(problem, points)
        yield state
        points = move(state, step)


def evaluate(problem: Problem, points: Floats) -> State:
    """How good these (m, d) particles are, and where the N inputs would have them go."""
    # 1. Plans: the exact optimal transport from the particles to each input. Their costs give F.
    matching = problem.match(points)
    score = problem.objective(matching, problem.weights, problem.engine.masses)

    # 2. Targets: a plan may split a particle, so take the mean of where its mass goes.
    to_targets = matching.displacements  # (N, m, d)

    # 3. Velocity: the average way to those targets. For a barycenter, the pulls are the weights.
    velocity = np.einsum("n,nik->ik", score.pulls, to_targets)

    return State(
        iteration=0,  # The run counts them.
        points=frozen(points),
        masses=problem.engine.masses,
        objective=score.objective,
        shape_objective=score.shape_objective,
        velocity=frozen(velocity),
        weights=problem.weights,
        pulls=frozen(score.pulls),
        squared_distances=frozen(matching.squared_distances),
        trim=problem.engine.trim,
        _measures=problem.engine.measures,
        _read_plans=matching.read_plans,
    )


def move(state: State, step: float) -> Floats:
    # 4. Move: down the gradient of F, which is −2 × velocity. A step of ½ lands on the average.
    return state.geometry.move(state.points, 2 * step * state.velocity)
