"""A flow's options, as a chain of generators around `descent`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from baryflow.checks import Floats
from baryflow.flow.coarse import leaping
from baryflow.flow.descent import descent, evaluate
from baryflow.flow.momentum import accelerated
from baryflow.flow.problem import Problem
from baryflow.flow.refine import refine
from baryflow.flow.search import Search
from baryflow.flow.state import State
from baryflow.flow.stopping import until_converged, within


@dataclass(frozen=True)
class Chain:
    step: float
    accelerate: bool
    may_leap: bool  # by way of merged inputs, from a start that has to stay state 0
    refine: bool
    free_size: int | None  # the most particles, if their masses are free

    def states(self, problem: Problem, points: Floats) -> Iterator[State]:
        if self.may_leap:
            moves = leaping(problem, points, self.step)
        elif self.accelerate:
            moves = accelerated(problem, evaluate(problem, points), self.step)
        else:
            moves = descent(problem, points, self.step)
        states = within(until_converged(moves, problem), problem.max_iter)
        return self._searched(states, problem, points)

    def _searched(
        self, states: Iterator[State], problem: Problem, start: Floats
    ) -> Iterator[State]:
        """Follow a converged state with better ones. Only the next shows if one is the last."""
        left = problem.max_iter
        while not (state := next(states)).stop_reason:
            left -= 1
            yield state
        escapes = self._escapes(state, start, Search(problem))
        while left and (better := next(escapes, None)):
            yield replace(state, stop_reason=None)
            state, left = replace(better, stop_reason="converged"), left - 1
        yield replace(state, stop_reason="max_iter") if self.free_size and not left else state

    def _escapes(self, state: State, start: Floats, search: Search) -> Iterator[State]:
        if self.refine:
            stuck = state
            for state in refine(stuck, None if self.free_size else start, search):
                yield state
        if self.free_size:
            from baryflow.flow.free_masses import free_masses  # SciPy is slow to import.

            yield from free_masses(state, self.free_size, search)
