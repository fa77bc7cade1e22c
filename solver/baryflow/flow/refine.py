"""A way out of the flow's local minima.

The flow matches each input to particles which that input has itself pulled towards its present
match, so a poor match can hold itself in place. Matching it to the average of the *other* inputs'
targets removes that bias. For two inputs this is simply the optimal plan between them.
"""

from collections.abc import Iterator

import numpy as np

from baryflow.checks import Floats, frozen
from baryflow.flow.search import Search, is_better
from baryflow.flow.start import spacing
from baryflow.flow.state import State
from baryflow.transport import Engine

# One attempt each, from the best state so far; in units of the spacing between particles.
_JITTERS = (0.0, 1.0, 0.5, 0.25)
_SWEEPS, _QUIET_SWEEPS = 12, 3


def refine(state: State, start: Floats | None, search: Search) -> Iterator[State]:
    """Ever better converged states than `state`.

    With the flow's `start`, unequal masses are placed anew. Free masses have no need of that.
    """
    if start is None or (state.masses == state.masses[0]).all():
        yield from _rematched(state, search)
        return
    # Nothing in this search knows the order in which the masses were listed.
    ranks = np.argsort(state.masses, kind="stable")
    placed = _placed(start[np.lexsort(start.T)], state.masses[ranks], search)
    found = placed and search.settle(placed.points[np.argsort(ranks)], state.masses)
    if found and is_better(found, state):
        yield found
    elif not found or state.objective < found.objective * (1 - search.tol):
        # The caller knew better, as one does who gives each mass its place in `init`.
        yield from _rematched(state, search)


def _rematched(state: State, search: Search) -> Iterator[State]:
    for jitter in _JITTERS:
        points = _rematch(search.engine(state.masses), state, jitter, search.rng)
        found = search.settle(points, state.masses)
        if found and is_better(found, state):
            state = found
            yield state


def _placed(start: Floats, masses: Floats, search: Search) -> State | None:
    """The best places that can be found for ascending masses."""
    from baryflow.flow.placement import place  # It needs SciPy, which is slow to import.

    # Their sum, and so their last digits, depend on the order too.
    digits, exponents = np.frexp(masses)
    masses = np.ldexp(digits.round(10), exponents)
    state = place(start, frozen(masses / masses.sum()), search)
    return state and [state, *_rematched(state, search)][-1]


def _rematch(engine: Engine, state: State, jitter: float, rng: np.random.Generator) -> Floats:
    """New particles, from matching each input in turn to the others under shrinking noise."""
    pulls = state.pulls if state.pulls.any() else state.weights
    shares = pulls / pulls.sum()
    # Displacements from the state's points: small numbers, wherever the data lie.
    moves = engine.solve(state.points).displacements
    average = np.einsum("n,nik->ik", shares, moves)
    noise = jitter * spacing(state.points)
    for sweep in range(_SWEEPS):
        loudness = noise * max(0.0, 1 - sweep / (_SWEEPS - _QUIET_SWEEPS))
        before = average
        for n in rng.permutation(np.flatnonzero((shares > 0) & (shares < 1))):
            others = (average - shares[n] * moves[n]) / (1 - shares[n])
            if loudness:
                others += rng.normal(scale=loudness, size=others.shape)
            move = others + engine.solve(state.points + others, only=n).displacements[0]
            average = average + shares[n] * (move - moves[n])
            moves[n] = move
        if not jitter and np.abs(average - before).max() <= 1e-9 * np.abs(moves).max():
            break
    return state.points + average
