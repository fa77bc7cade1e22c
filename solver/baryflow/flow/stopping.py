"""When a flow stops."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from baryflow.flow.problem import Problem
from baryflow.flow.state import State
from baryflow.transport import Sizes

_ROUNDING = 8 * np.finfo(np.float64).eps


def within(states: Iterable[State], max_iter: int) -> Iterator[State]:
    for moves, state in enumerate(states):
        if moves == max_iter:
            yield replace(state, stop_reason=state.stop_reason or "max_iter")
            return
        yield state


def until_converged(states: Iterable[State], problem: Problem) -> Iterator[State]:
    before = None
    for state in states:
        if _has_converged(before, state, problem.engine.sizes, problem.tol):
            yield replace(state, stop_reason="converged")
            return
        yield (before := state)


def _has_converged(before: State | None, state: State, inputs: Sizes, tol: float) -> bool:
    """The objective has stopped falling *and* the particles have stopped moving.

    The objective alone is not enough. Most of it can be the distance between the inputs' means,
    which never changes, so its relative change is tiny while the shape is still forming.
    """
    speed = state.velocity_norm
    spread, offset = state.weights.dot(inputs.spreads), state.weights.dot(inputs.offsets)
    if speed <= _ROUNDING * (spread + offset):
        return True
    # Single points have no spread. Their distance from the origin stands in, or else one.
    scale = spread or offset or 1.0
    if before is None or speed > np.sqrt(tol) * scale:
        return False
    # An objective that falls to zero never stops changing in relative terms.
    vanished = state.weights @ state.squared_distances <= (tol * scale) ** 2
    return bool(vanished or abs(before.objective - state.objective) <= tol * before.objective)
