"""The search for better masses, by three kinds of proposal.

With about enough particles, `tuples.py` looks for the exact optimum. With fewer, `cells.py` redraws
the boundaries between them and `slopes.py` follows the gradient in their masses. The run's engine
scores each proposal, and only one that lowers the objective becomes a state.
"""

from collections.abc import Callable, Generator, Iterator
from functools import partial
from itertools import cycle, islice

import numpy as np
from scipy.sparse import csr_array

from baryflow.checks import Floats, frozen
from baryflow.flow.free_masses.cells import Cells, Inputs, merge_down, relocate, trade
from baryflow.flow.free_masses.slopes import mass_slopes, to_anywhere, to_neighbours
from baryflow.flow.free_masses.tuples import Pool, Tuples, sweep
from baryflow.flow.search import Search, engine_like
from baryflow.flow.state import State
from baryflow.measure import Measure

# From the best state so far to one that may be better, or None if there is nothing more to try.
_Propose = Callable[[State], State | None]

# With at most this many input points in all, a round takes milliseconds.
_FEW_POINTS = 400
# HiGHS cannot be interrupted, and takes a second or two at these sizes.
_MOST_PROGRAMME_POINTS, _MOST_PROGRAMME_ENTRIES = 2500, 50_000
_MOST_TUPLE_ENTRIES = 2_000_000
_TRADES, _MOVES = 4, 6  # in one proposal from cells, and in one from slopes


def free_masses(state: State, size: int, search: Search) -> Iterator[State]:
    """Ever better states of at most `size` particles, the last of them converged."""
    stuck, problem = state, _Problem(state, size, search)
    improve = partial(_improve, stuck=stuck, tol=search.tol)
    if problem.suits_tuples():
        state = yield from improve(state, problem.by_tuples, problem.patience(2))
    while not problem.tuples_fit():
        before = state
        state = yield from improve(state, problem.by_cells, problem.patience(1))
        state = yield from improve(state, problem.by_slopes, 6)
        if not _is_worthwhile(before, state, stuck, search.tol) or not problem.is_small():
            break
    if state is not stuck:
        for moved in search.descend(state):
            if moved.objective > state.objective:  # Only rounding is left.
                return
            state = moved
            yield state


def _improve(
    state: State, propose: _Propose, patience: int, stuck: State, tol: float
) -> Generator[State, None, State]:
    """Yield each proposal that is better, until `patience` in a row have gained next to nothing."""
    idle = 0
    while idle < patience and (offer := propose(state)) is not None:
        idle += 1
        if _improves(offer, state):
            idle *= not _is_worthwhile(state, offer, stuck, tol)
            state = offer
            yield state
    return state


def _improves(offer: State, state: State) -> bool:
    # The shape objective, since the distance between the inputs' means could drown any gain.
    is_lower = offer.shape_objective < state.shape_objective * (1 - 1e-12)
    return is_lower and offer.objective <= state.objective


def _is_worthwhile(before: State, after: State, stuck: State, tol: float) -> bool:
    """The gain is a hundredth of all that free masses have gained, or √tol of what is left."""
    left = before.shape_objective
    least = min(1e-2 * (stuck.shape_objective - left), tol**0.5 * left)
    return left - after.shape_objective > max(least, tol * left)


class _Problem:
    """The inputs without what has no weight or mass, and the three ways to propose particles."""

    def __init__(self, state: State, size: int, search: Search) -> None:
        self._size, self._search, self._rng = size, search, search.rng
        self._engine = search.engine(state.masses)
        self._weighted = np.flatnonzero(state.weights)
        given = [self._engine.measures[n] for n in self._weighted]
        self._present = [np.flatnonzero(mu.masses) for mu in given]
        self._measures = [
            Measure(mu.points[present], mu.masses[present])
            for mu, present in zip(given, self._present, strict=True)
        ]
        self._means = np.array([mu.mean for mu in self._measures])
        self._inputs = Inputs.centred(self._measures, self._shares(state))
        self._count = len(self._inputs.points)
        self._tuples: Tuples | None = None
        self._pool = Pool() if self._suits_a_programme() else None
        self._directions = cycle((to_anywhere, to_neighbours))
        self._strides = {to_anywhere: 0.05, to_neighbours: 0.5}

    def is_small(self) -> bool:
        return self._count <= _FEW_POINTS

    def tuples_fit(self) -> bool:
        return self._tuples is not None and len(self._tuples.masses) <= self._size

    def patience(self, least: int) -> int:
        return min(max(least, 2 * _FEW_POINTS // self._count), 15)

    def suits_tuples(self) -> bool:
        return (
            self._count <= max(4 * self._size, _FEW_POINTS)
            and self._count * len(self._measures) <= _MOST_TUPLE_ENTRIES
            and self._count * max(map(len, self._measures)) <= self._engine.most_pairs
        )

    def _suits_a_programme(self) -> bool:
        """Two inputs need none, and its precision is wasted on tuples that must then be merged."""
        return (
            len(self._measures) > 2
            and self._count <= min(max(2 * self._size, _FEW_POINTS), _MOST_PROGRAMME_POINTS)
            and self._count * len(self._measures) <= _MOST_PROGRAMME_ENTRIES
        )

    def by_tuples(self, state: State) -> State | None:
        shares = self._shares(state)
        rematched = partial(sweep, match=self._match, rng=self._rng)
        if self._tuples is None:
            tuples = rematched(rematched(Tuples.glued(self._cells(state), self._rng)))
        elif np.array_equal(shares, self._tuples.inputs.shares) and self._is_optimal():
            return None
        else:
            tuples = self._tuples._replace(inputs=self._inputs._replace(shares=shares))
        swept = rematched(tuples)
        self._tuples = swept if self._pool is None else self._pool.best(tuples, swept, self._rng)
        points, masses = merge_down(self._tuples.means, self._tuples.masses, self._size)
        return self._evaluate(points + shares @ self._means, masses)

    def by_cells(self, state: State) -> State:
        cells = relocate(self._cells(state), self._size, self._rng)
        for _ in range(_TRADES):
            self._engine.halt.check()
            cells = trade(cells, self._rng)
        points, masses = cells.particles()
        return self._evaluate(points + cells.inputs.shares @ self._means, masses)

    def by_slopes(self, state: State) -> State | None:
        if len(state.masses) == 1:
            return None
        slopes = mass_slopes(self._cells(state), state.points)
        if slopes is None:  # At a kink, take the slopes from just beside it.
            nudged = state.masses * self._rng.uniform(1, 1 + 1e-6, len(state.masses))
            slopes = mass_slopes(self._cells(self._evaluate(state.points, nudged)), state.points)
        if slopes is None:
            return None
        direction = next(self._directions)
        changes = self._strides[direction] * direction(state.points, state.masses, slopes)
        offer = self._evaluate(state.points, state.masses * np.exp(changes.clip(-0.5, 0.5)))
        offer = [offer, *islice(self._search.descend(offer), _MOVES)][-1]
        self._strides[direction] *= 1.3 if _improves(offer, state) else 0.4
        return offer

    def _evaluate(self, points: Floats, masses: Floats) -> State:
        return self._search.evaluate(points, frozen(masses / masses.sum()))

    def _is_optimal(self) -> bool:
        return len(self._measures) <= 2 if self._pool is None else self._pool.exhausted

    def _shares(self, state: State) -> Floats:
        """The weights of a barycenter problem whose improvement improves this state too.

        For a median they are Weiszfeld's. Its `pulls` will not do: they leave out an input that
        the particles have landed on.
        """
        shares = state.weights[self._weighted]
        if not np.array_equal(state.pulls, state.weights):
            distances = np.sqrt(state.squared_distances[self._weighted])
            shares = shares / np.maximum(distances / (distances.max() or 1.0), 1e-6)
        return shares / shares.sum()

    def _cells(self, state: State) -> Cells:
        # Not `state.plans`, which would stay in memory with every state that the caller keeps.
        plans = state._read_plans()
        return Cells.from_plans(
            self._inputs._replace(shares=self._shares(state)),
            [plans[n][:, rows] for n, rows in zip(self._weighted, self._present, strict=True)],
        )

    def _match(self, points: Floats, masses: Floats, n: int) -> csr_array:
        engine = engine_like(self._engine, masses / masses.sum(), (self._measures[n],))
        return engine.solve(points + self._means[n]).read_plans()[0]
