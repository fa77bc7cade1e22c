"""What a search for a better state, once the flow has converged, may ask of its run."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from baryflow.checks import Floats
from baryflow.flow.state import State
from baryflow.measure import Measure
from baryflow.transport import Engine


class Search(NamedTuple):
    engine: Callable[[Floats], Engine]  # the run's engine, for particles of these masses
    evaluate: Callable[[Floats, Floats], State]  # from points and masses
    descend: Callable[[State], Iterator[State]]  # the flow's next states, until it converges
    rng: np.random.Generator
    tol: float
    max_iter: int

    def settle(self, points: Floats, masses: Floats) -> State | None:
        """Where the flow converges to from here, unless that takes `max_iter` moves."""
        state = self.evaluate(points, masses)
        for moves, moved in enumerate(self.descend(state), start=1):
            if moves >= self.max_iter:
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
