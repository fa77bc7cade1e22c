"""The handle on a flow in progress."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from numpy.typing import ArrayLike

from baryflow.checks import Floats, check_shares, check_step
from baryflow.errors import InputError
from baryflow.flow.chain import Chain
from baryflow.flow.coarse import settled_coarsely
from baryflow.flow.particles import steered_particles
from baryflow.flow.problem import Problem
from baryflow.flow.search import Search
from baryflow.flow.start import Start
from baryflow.flow.state import State
from baryflow.measure import Measure, MeasureLike, as_measures, in_order_of


class Run(Iterator[State]):
    """An iterator of states that can be steered and cancelled."""

    def __init__(self, problem: Problem, chain: Chain, start: Start) -> None:
        self._problem, self._chain, self._start = problem, chain, start
        self.max_iter = problem.max_iter
        self._points: Floats | None = None
        self._masses = problem.engine.masses  # of the last state; a search gives the engine others
        self._states: Iterator[State] | None = None  # from the present particles, once asked for
        self._iteration, self._stopped = 0, False

    def __next__(self) -> State:
        if self._stopped:
            raise StopIteration
        self._problem.engine.halt.check()
        # A generator that is interrupted is spent, so it is kept only once it has answered.
        states, self._states = self._states or self._begin(), None
        state = replace(next(states), iteration=self._iteration)
        self._states, self._points, self._masses = states, state.points, state.masses
        self._iteration, self._stopped = self._iteration + 1, bool(state.stop_reason)
        return state

    def _begin(self) -> Iterator[State]:
        problem, chain, points = self._problem, self._chain, self._points
        if points is None:
            points = self._start(problem.weights, problem.rng, problem.engine.halt)
            if chain.accelerate and not chain.may_leap:
                points = settled_coarsely(problem, points, chain.step)
        if self._iteration:  # A steered run is waited for: it answers at once.
            chain = replace(chain, may_leap=False)
        Search(problem).engine(self._masses)
        return chain.states(problem, points)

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
        old = self._problem.engine.measures
        new = old if measures is None else _replacements(old, measures)
        shares = self._problem.weights
        if weights is not None:
            shares = check_shares(weights, len(old), "weights", of="measures")
        particles = self._points, self._masses
        if points is not None:
            points = in_order_of(old[0], points, "points")
            particles = steered_particles(
                points, old[0].dimension, self._masses, self._chain.free_size
            )
        chain = self._chain if step is None else replace(self._chain, step=check_step(step))
        if new is not old:
            self._problem.engine.retarget(new)
        self._problem.weights, self._chain = shares, chain
        self._points, self._masses = particles
        self._states, self._stopped = None, False

    def cancel(self) -> None:
        """End the run from any thread: `next()` raises `CancelledError` from now on."""
        self._problem.engine.halt.set()


def _replacements(old: tuple[Measure, ...], given: Iterable[MeasureLike]) -> tuple[Measure, ...]:
    new = as_measures(given, like=old[0])
    if (len(new), new[0].dimension) != (len(old), old[0].dimension):
        raise InputError(
            f"measures must be {len(old)} measures in {old[0].dimension}-D like the run's own, "
            f"not {len(new)} in {new[0].dimension}-D"
        )
    return new
