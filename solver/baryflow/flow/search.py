"""What a search for a better state, once the flow has converged, may ask of its run."""

from collections.abc import Iterator
from itertools import chain, islice

from baryflow.checks import Floats
from baryflow.flow.descent import descent, evaluate, move
from baryflow.flow.problem import Problem
from baryflow.flow.state import State
from baryflow.flow.stopping import until_converged
from baryflow.measure import Measure
from baryflow.transport import Engine


class Search:
    def __init__(self, problem: Problem) -> None:
        self._problem, self.rng, self.tol = problem, problem.rng, problem.tol

    def engine(self, masses: Floats) -> Engine:
        """The problem's engine, which is replaced if it is for other masses."""
        if masses is not self._problem.engine.masses:
            self._problem.engine = engine_like(self._problem.engine, masses)
        return self._problem.engine

    def evaluate(self, points: Floats, masses: Floats) -> State:
        self.engine(masses)
        return evaluate(self._problem, points)

    def descend(self, state: State) -> Iterator[State]:
        """The flow's next states, until it converges."""
        self.engine(state.masses)
        states = chain([state], descent(self._problem, move(state, 0.5), 0.5))
        return islice(until_converged(states, self._problem), 1, None)

    def settle(self, points: Floats, masses: Floats) -> State | None:
        """Where the flow converges to from here, unless that takes `max_iter` moves."""
        state = self.evaluate(points, masses)
        for moves, moved in enumerate(self.descend(state), start=1):
            if moves >= self._problem.max_iter:
                return None
            state = moved
        return state


def is_better(state: State, than: State) -> bool:
    """By more than rounding."""
    return than.objective - state.objective > 1e-12 * than.objective


def engine_like(engine: Engine, masses: Floats, measures: tuple[Measure, ...] = ()) -> Engine:
    """A cold engine of the same kind for other masses or inputs. One halt stops both."""
    other = type(engine)(measures or engine.measures, masses, engine.threads)
    other.halt = engine.halt
    return other
