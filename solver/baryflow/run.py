"""The particle flow itself. `Run._evaluate` and `Run._move` are the method's four steps."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from baryflow.checks import Floats, check_shares, check_step, frozen
from baryflow.errors import InputError
from baryflow.measure import Measure, MeasureLike, as_measures
from baryflow.objectives import Objective
from baryflow.refine import JITTERS, rematch
from baryflow.start import Start, check_particles
from baryflow.state import State
from baryflow.stopping import has_converged
from baryflow.transport import Engine


class Run(Iterator[State]):
    """A flow in progress: an iterator of states that can be steered and cancelled."""

    _last: State | None  # the last state yielded since the run began or was steered
    _escape: State | None  # a better state that `refine` has found, to be yielded next
    _last_iteration: int

    def __init__(
        self,
        engine: Engine,
        objective: Objective,
        start: Start,
        *,
        weights: Floats,
        step: float,
        tol: float,
        max_iter: int,
        refine: bool,
        rng: np.random.Generator,
    ) -> None:
        self._engine, self._objective, self._start = engine, objective, start
        self._weights, self._step, self._tol, self.max_iter = weights, step, tol, max_iter
        self._refine, self._rng = refine, rng
        self._iteration = 0
        self._points: Floats | None = None
        self._begin()

    def _evaluate(self, points: Floats) -> State:
        # 1. The exact plan to each input, and 2. where it sends each particle on average.
        matching = self._engine.solve(points)
        # 3. The velocity: the weighted average of those displacements.
        score = self._objective(matching, self._weights, self._engine.masses)
        velocity = np.einsum("n,nik->ik", score.pulls, matching.displacements)
        return State(
            self._iteration,
            frozen(points),
            self._engine.masses,
            score.objective,
            score.shape_objective,
            frozen(velocity),
            self._weights,
            frozen(score.pulls),
            frozen(matching.squared_distances),
            _measures=self._engine.measures,
            _read_plans=matching.read_plans,
        )

    def _move(self, state: State, step: float) -> State:
        # 4. Down the gradient, which is -2 times the velocity. A step of ½ lands on the average.
        return self._evaluate(state.points + 2 * step * state.velocity)

    def __next__(self) -> State:
        before = self._last
        if before is not None and before.stop_reason:
            raise StopIteration
        if self._escape is not None:
            state = replace(self._escape, iteration=self._iteration)
        elif before is not None:
            state = self._move(before, self._step)
        elif self._points is not None:
            state = self._evaluate(self._points)
        else:
            state = self._evaluate(self._start(self._weights, self._rng, self._engine.halt))

        converged = self._escape is not None or self._has_converged(before, state)
        may_go_on = self._iteration < self._last_iteration
        self._escape = self._find_escape(state) if converged and may_go_on else None
        if self._escape is None and (converged or not may_go_on):
            state = replace(state, stop_reason="converged" if converged else "max_iter")
        self._last, self._points = state, state.points
        self._iteration += 1
        return state

    def steer(
        self,
        *,
        weights: ArrayLike | None = None,
        step: float | None = None,
        measures: Iterable[MeasureLike] | None = None,
        points: ArrayLike | None = None,
    ) -> None:
        """Change the run between two states, also after it has stopped, and keep its bases warm.

        The next state is the current particles (or `points`) under the new settings, and
        `max_iter` counts from there. `measures` replaces the inputs one for one.
        """
        old = self._engine.measures
        new = old if measures is None else _replacements(old, measures)
        if weights is not None:
            weights = check_shares(weights, len(old), "weights", of="measures")
        if points is not None:
            points = check_particles(points, "points", old[0].dimension, len(self._engine.masses))
        step = self._step if step is None else check_step(step)
        if new is not old:
            self._engine.retarget(new)
        self._step = step
        self._weights = self._weights if weights is None else weights
        self._points = self._points if points is None else points
        self._begin()

    def cancel(self) -> None:
        """End the run from any thread: `next()` raises `CancelledError` from now on."""
        self._engine.halt.set()

    def _has_converged(self, before: State | None, state: State) -> bool:
        return has_converged(before, state, self._engine.sizes, self._tol)

    def _begin(self) -> None:
        self._last = self._escape = None
        self._last_iteration = self._iteration + self.max_iter
        self._jitters = iter(JITTERS if self._refine else ())

    def _find_escape(self, stuck: State) -> State | None:
        """A converged state that is better than `stuck`, from the attempts that are left."""
        for jitter in self._jitters:
            before, state = None, self._evaluate(rematch(self._engine, stuck, jitter, self._rng))
            for _ in range(self.max_iter):
                if self._has_converged(before, state):
                    if stuck.objective - state.objective > 1e-12 * stuck.objective:
                        return state
                    break
                before, state = state, self._move(state, 0.5)
        return None


def _replacements(old: tuple[Measure, ...], given: Iterable[MeasureLike]) -> tuple[Measure, ...]:
    new = as_measures(given)
    if (len(new), new[0].dimension) != (len(old), old[0].dimension):
        raise InputError(
            f"measures must be {len(old)} measures in {old[0].dimension}-D like the run's own, "
            f"not {len(new)} in {new[0].dimension}-D"
        )
    return new
