"""A head start for an accelerated flow: where it ends on inputs with neighbouring points merged."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from baryflow.checks import Floats
from baryflow.flow.descent import evaluate
from baryflow.flow.momentum import accelerated, is_lower, is_slow
from baryflow.flow.problem import Problem
from baryflow.flow.state import State
from baryflow.flow.stopping import until_converged, within


def settled_coarsely(problem: Problem, points: Floats, step: float) -> Floats:
    """`points` themselves, if the inputs are not worth merging."""
    if not problem.max_iter or (engine := problem.engine.coarsened()) is None:
        return points
    coarse = replace(problem, engine=engine, tol=problem.tol / 10)  # Moves are cheaper there.
    moves = accelerated(coarse, evaluate(coarse, settled_coarsely(coarse, points, step)), step)
    return deque(within(until_converged(moves, coarse), coarse.max_iter), maxlen=1)[0].points


def leaping(problem: Problem, points: Floats, step: float) -> Iterator[State]:
    """`accelerated` from `points`, with the head start as its first move if that is any lower."""
    yield (state := evaluate(problem, points))
    far = points if is_slow(problem, state) else settled_coarsely(problem, points, step)
    if far is not points and is_lower(leap := evaluate(problem, far), state):
        yield (state := leap)
    yield from islice(accelerated(problem, state, step), 1, None)
