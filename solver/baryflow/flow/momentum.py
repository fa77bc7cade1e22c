"""The accelerated flow: it overshoots, and ends once it has gained all that is worth the wait."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from baryflow.flow.descent import evaluate, move
from baryflow.flow.problem import Problem
from baryflow.flow.state import State

_MOST_CARRIED = 0.9
_WINDOW = 2  # moves


def accelerated(problem: Problem, state: State, step: float) -> Iterator[State]:
    """`descent` from `state`, going past each plain move unless that raises the objective."""
    before, streak = None, 0  # where the last plain move ended; moves since momentum last failed
    left: deque[State] = deque(maxlen=_WINDOW)
    while len(left) < _WINDOW or not _has_stalled(problem, left[0], state):
        yield state
        left.append(state)
        landing, trial, streak = move(state, step), None, streak + 1
        if before is not None:
            carried = min(_MOST_CARRIED, (streak + 0.8) / (streak + 2))
            back = state.geometry.towards(landing, before)
            trial = evaluate(problem, state.geometry.move(landing, -carried * back))
        if trial is None or not is_lower(trial, state):
            trial, streak = evaluate(problem, landing), 0
        state, before = trial, landing
    yield replace(state, stop_reason="converged")


def _has_stalled(problem: Problem, earlier: State, state: State) -> bool:
    """Whether the last moves gained, and the next promises, under √tol of what shape costs."""
    gain = (earlier.shape_objective - state.shape_objective) / _WINDOW
    # The share of the objective that is due to shape, written so as to hold for a median too.
    shape = state.weights @ problem.match(state.points).shape_costs
    whole = state.weights @ state.squared_distances
    return (
        is_slow(problem, state) and gain * whole <= np.sqrt(problem.tol) * state.objective * shape
    )


def is_slow(problem: Problem, state: State) -> bool:
    """A full step is sure to gain the square of the velocity."""
    shape = state.pulls @ problem.match(state.points).shape_costs
    return bool(state.velocity_norm**2 <= np.sqrt(problem.tol) * shape)


def is_lower(state: State, than: State) -> bool:
    # The shape part keeps the digits that the whole loses when the inputs lie far apart.
    return state.shape_objective < than.shape_objective and state.objective <= than.objective
