"""The moves of an accelerated flow, and when it has gained all that is worth waiting for."""

from collections.abc import Callable

import numpy as np

from baryflow.checks import Floats
from baryflow.flow.state import State

_MOST_CARRIED = 0.9
_WINDOW = 2  # moves


class Momentum:
    """The memory of a descent under one set of inputs and weights."""

    def __init__(self) -> None:
        self._landing: Floats | None = None  # where the last plain step would have ended
        self._streak = 0  # moves since momentum last failed
        self._objectives: list[float] = []  # of the states that the last moves left

    def move(self, state: State, step: float, evaluate: Callable[[Floats], State]) -> State:
        """Overshoot the plain step, unless that raises the objective."""
        before, landing = self._landing, state.points + 2 * step * state.velocity
        self._landing = landing
        self._objectives = [*self._objectives, state.shape_objective][-_WINDOW:]
        if before is not None:
            self._streak += 1
            carried = min(_MOST_CARRIED, (self._streak + 0.8) / (self._streak + 2))
            trial = evaluate(landing + carried * (landing - before))
            if is_lower(trial, state):
                return trial
            self._streak = 0
        return evaluate(landing)

    def has_stalled(self, state: State, shape_costs: Floats, tol: float) -> bool:
        """Whether the last moves gained, and the next promises, under √tol of what shape costs."""
        if len(self._objectives) < _WINDOW or not is_slow(state, shape_costs, tol):
            return False
        gain = (self._objectives[0] - state.shape_objective) / _WINDOW
        # The share of the objective that is due to shape, written so as to hold for a median too.
        shape, whole = state.weights @ shape_costs, state.weights @ state.squared_distances
        return bool(gain * whole <= np.sqrt(tol) * state.objective * shape)


def is_slow(state: State, shape_costs: Floats, tol: float) -> bool:
    """A full step is sure to gain the square of the velocity."""
    return bool(state.velocity_norm**2 <= np.sqrt(tol) * (state.pulls @ shape_costs))


def is_lower(state: State, than: State) -> bool:
    # The shape part keeps the digits that the whole loses when the inputs lie far apart.
    return state.shape_objective < than.shape_objective and state.objective <= than.objective
