"""The particle flow itself. `Run._evaluate` and `Run._move` are the method's four steps."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import is_

import numpy as np
from numpy.typing import ArrayLike

from baryflow.checks import Floats, check_shares, check_step, frozen
from baryflow.errors import InputError
from baryflow.flow.momentum import Momentum, is_lower, is_slow
from baryflow.flow.objectives import Objective
from baryflow.flow.particles import steered_particles
from baryflow.flow.refine import refine
from baryflow.flow.search import Search, engine_like
from baryflow.flow.start import Start
from baryflow.flow.state import State
from baryflow.flow.stopping import has_converged
from baryflow.measure import Measure, MeasureLike, as_measures, in_order_of
from baryflow.transport import Engine, Matching


class Run(Iterator[State]):
    """A flow in progress: an iterator of states that can be steered and cancelled."""

    _last: State | None  # the last state yielded since the run began or was steered
    _escape: State | None  # a better state that a search has found, to be yielded next
    _escapes: Iterator[State] | None  # that search, once the flow has converged
    _origin: Floats  # the first points since the run began or was steered
    _last_iteration: int
    _momentum: Momentum  # stays empty unless the run is accelerated
    _matching: Matching  # of the last points evaluated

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
        free_size: int | None,
        rng: np.random.Generator,
        accelerate: bool = False,
        may_improve_start: bool = False,
    ) -> None:
        self._engine, self._objective, self._start = engine, objective, start
        self._weights, self._step, self._tol, self.max_iter = weights, step, tol, max_iter
        self._refine, self._free_size, self._rng = refine, free_size, rng
        self._accelerate, self._may_improve_start = accelerate, may_improve_start
        self._may_leap = accelerate and not may_improve_start
        self._matched: tuple[object, ...] = (None, None, None)
        self._masses = engine.masses  # of the last state; a search gives the engine others
        self._iteration = 0
        self._points: Floats | None = None
        self._begin()

    def _evaluate(self, points: Floats) -> State:
        # 1. The exact plan to each input, and 2. where it sends each particle on average.
        matching = self._match(points)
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
        self._engine.halt.check()
        if self._escape is not None:
            state = replace(self._escape, iteration=self._iteration)
        elif before is not None:
            state = self._hurry(before) if self._accelerate else self._move(before, self._step)
        elif self._points is not None:
            state = self._weigh(self._points, self._masses)
        else:
            state = self._evaluate(self._first_points())
        if before is None:
            self._origin = state.points

        converged = (
            self._escape is not None
            or self._has_converged(before, state)
            or self._momentum.has_stalled(state, self._matching.shape_costs, self._tol)
        )
        may_go_on = self._iteration < self._last_iteration
        self._escape = self._find_escape(state) if converged and may_go_on else None
        if self._escape is None and (converged or not may_go_on):
            finished = converged and (may_go_on or not self._free_size)
            state = replace(state, stop_reason="converged" if finished else "max_iter")
        self._last, self._points, self._masses = state, state.points, state.masses
        self._iteration += 1
        return state

    def steer(
        self,
        *,
        weights: ArrayLike | None = None,
        step: float | None = None,
        measures: Iterable[MeasureLike] | None = None,
        points: MeasureLike | None = None,
    ) -> None:
        """Change the run between two states, also after it has stopped, and keep its bases warm.

        The next state is the current particles (or `points`) under the new settings, and
        `max_iter` counts from there. `measures` replaces the inputs one for one. With free masses,
        `points` may be a state or a measure, which brings its own masses.
        """
        old = self._engine.measures
        new = old if measures is None else _replacements(old, measures)
        if weights is not None:
            weights = check_shares(weights, len(old), "weights", of="measures")
        particles = self._points, self._masses
        if points is not None:
            points = in_order_of(old[0], points, "points")
            particles = steered_particles(points, old[0].dimension, self._masses, self._free_size)
        step = self._step if step is None else check_step(step)
        if new is not old:
            self._engine.retarget(new)
        self._step = step
        self._weights = self._weights if weights is None else weights
        self._points, self._masses = particles
        self._may_leap &= self._iteration == 0  # A steered run is waited for: it answers at once.
        self._begin()

    def cancel(self) -> None:
        """End the run from any thread: `next()` raises `CancelledError` from now on."""
        self._engine.halt.set()

    def _has_converged(self, before: State | None, state: State) -> bool:
        return has_converged(before, state, self._engine.sizes, self._tol)

    def _begin(self) -> None:
        self._last = self._escape = self._escapes = None
        self._last_iteration = self._iteration + self.max_iter
        self._momentum = Momentum()

    def _match(self, points: Floats) -> Matching:
        """New weights leave the plans as they are, so an accelerated run does not solve again."""
        problem = points, self._engine.masses, self._engine.measures
        if not (self._accelerate and all(map(is_, problem, self._matched))):
            self._matching, self._matched = self._engine.solve(points), problem
        return self._matching

    def _first_points(self) -> Floats:
        points = self._start(self._weights, self._rng, self._engine.halt)
        if self._accelerate and self._may_improve_start and self.max_iter:
            return self._settle_coarsely(points)
        return points

    def _hurry(self, state: State) -> State:
        """An accelerated move. From a start that had to be kept, the first is a leap."""
        may_leap, self._may_leap = self._may_leap, False
        if may_leap and not is_slow(state, self._matching.shape_costs, self._tol):
            points = self._settle_coarsely(state.points)
            if points is not state.points and is_lower(leap := self._evaluate(points), state):
                return leap
        return self._momentum.move(state, self._step, self._evaluate)

    def _settle_coarsely(self, points: Floats) -> Floats:
        """Where the flow ends on merged inputs, if they are worth merging. It recurses."""
        engine = self._engine.coarsened()
        if engine is None:
            return points
        coarse = Run(
            engine,
            self._objective,
            lambda *_: points,
            weights=self._weights,
            step=self._step,
            tol=self._tol / 10,  # Moves are cheaper there.
            max_iter=self.max_iter,
            refine=False,
            free_size=None,
            rng=self._rng,
            accelerate=True,
            may_improve_start=True,
        )
        return deque(coarse, maxlen=1)[0].points

    def _find_escape(self, stuck: State) -> State | None:
        self._escapes = self._escapes or self._search(stuck)
        return next(self._escapes, None)

    def _search(self, state: State) -> Iterator[State]:
        """Ever better states than the one that the flow has converged to."""
        search = Search(
            self._engine_for, self._weigh, self._descend, self._rng, self._tol, self.max_iter
        )
        if self._refine:
            stuck, origin = state, None if self._free_size else self._origin
            for state in refine(stuck, origin, search):
                yield state
        if self._free_size:
            from baryflow.flow.free_masses import (
                free_masses,  # It needs SciPy, which is slow to import.
            )

            yield from free_masses(state, self._free_size, search)

    def _engine_for(self, masses: Floats) -> Engine:
        if masses is not self._engine.masses:
            self._engine = engine_like(self._engine, masses)
        return self._engine

    def _weigh(self, points: Floats, masses: Floats) -> State:
        self._engine_for(masses)
        return self._evaluate(points)

    def _descend(self, state: State) -> Iterator[State]:
        self._engine_for(state.masses)
        before = None
        while not self._has_converged(before, state):
            before, state = state, self._move(state, 0.5)
            yield state


def _replacements(old: tuple[Measure, ...], given: Iterable[MeasureLike]) -> tuple[Measure, ...]:
    new = as_measures(given, like=old[0])
    if (len(new), new[0].dimension) != (len(old), old[0].dimension):
        raise InputError(
            f"measures must be {len(old)} measures in {old[0].dimension}-D like the run's own, "
            f"not {len(new)} in {new[0].dimension}-D"
        )
    return new
