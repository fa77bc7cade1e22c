"""The public ways to start a flow. They check their arguments; `chain.py` applies them."""

import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, Literal

from numpy.typing import ArrayLike

from baryflow.checks import (
    RandomState,
    check_integer,
    check_random_state,
    check_shares,
    check_step,
    check_tolerance,
    check_trim,
)
from baryflow.errors import ConvergenceWarning, InputError
from baryflow.flow.chain import Chain
from baryflow.flow.objectives import mean_distance, mean_squared_distance
from baryflow.flow.particles import are_free, own_particles
from baryflow.flow.problem import Problem
from baryflow.flow.run import Run
from baryflow.flow.search import engine_like
from baryflow.flow.start import choose_start
from baryflow.flow.state import State
from baryflow.measure import MeasureLike, as_measures, in_order_of, require_flat
from baryflow.progress import progress_bar
from baryflow.transport import choose_engine

_OBJECTIVES = {"barycenter": mean_squared_distance, "median": mean_distance}


def flow(
    measures: Iterable[MeasureLike],
    support_size: int = 100,
    *,
    weights: ArrayLike | None = None,
    masses: ArrayLike | Literal["free"] | None = None,
    step: float = 0.5,
    init: str | MeasureLike = "kmeans",
    tol: float = 1e-8,
    max_iter: int = 500,
    random_state: RandomState = 0,
    engine: str = "auto",
    n_jobs: int | None = None,
    refine: bool = False,
    accelerate: bool = False,
    towards: Literal["barycenter", "median"] = "barycenter",
    trim: float = 0.0,
) -> Run:
    """Move particles towards the Wasserstein barycenter, yielding every state on the way.

    Parameters
    ----------
    measures : list of N measures, or of arrays of shape (n, d) or (n,)
    support_size : int
        The number of particles, m. With free masses it is the most that there may be.
    weights : array-like of shape (N,), optional
        The inputs' weights π, scaled to sum to one. Equal by default.
    masses : array-like of shape (m,), or "free", optional
        The particles' fixed, positive masses, scaled to sum to one. Equal by default.
        With "free" the equal-mass flow runs first. Further states then improve the masses along
        with the places, and the number of particles can change from one to the next.
    step : float in (0, 1)
        η in z ← z + 2ηV. The full step ½ has the best guaranteed decrease.
    init : {"kmeans", "sample", "gaussian"}, array of shape (m, d), state or measure
        K-means centres of the pooled points, a sample of them, or draws from their Gaussian fit.
        An array is used as it is, and sets the support size. A state or a measure is grown or
        thinned to `support_size`, which is how to go from coarse to fine. With free
        masses, one whose masses are unequal is used as it is, unless it has too many points.
    tol : float
        Stop when the objective changes by less than this fraction and the velocity is below
        √tol times the inputs' spread.
    max_iter : int
        The most moves to make. With 0 the start is only scored.
    random_state : int, Generator or None
        Seeds the start, `refine` and free masses.
    engine : {"auto", "pot"}
        The warm network simplex, or POT as a slow reference. Both are exact.
    n_jobs : int, optional
        Threads across the inputs; all cores by default. It never changes the result.
    refine : bool
        After converging, try to leave the local minimum. Each success is one more state.
    accelerate : bool
        Reach as low an objective sooner, by momentum, by settling on merged inputs first, and by
        stopping once a move gains less than √tol of the objective's shape part. Every state is
        still exact on the full inputs, and the objective never rises.
    towards : {"barycenter", "median"}
        Minimise Σ πₙ W₂², or Σ πₙ W₂.
    trim : float in [0, 1)
        Each input leaves out this share of its mass, chosen with its plan so as to cost least.
        `state.kept` says which. A named start then uses only the core of each input.

    Returns
    -------
    iterator of State
        State 0 is the start, and the last one has a `stop_reason`.
    """
    inputs = as_measures(measures)
    init = in_order_of(inputs[0], init, "init")
    if not isinstance(towards, str) or towards not in _OBJECTIVES:
        raise InputError(f"towards must be 'barycenter' or 'median', not {towards!r}")
    trim = check_trim(trim)
    for search, wanted in (("refine", refine), ("masses='free'", are_free(masses))):
        if wanted:
            require_flat(inputs[0], search)
        if wanted and trim:
            raise InputError(f"{search} is not supported together with trim")
    size, start = choose_start(init, inputs, check_integer(support_size, "support_size"), trim)
    free_size = size if are_free(masses) else None
    solver = choose_engine(
        engine,
        inputs,
        size,
        None if free_size else masses,
        n_jobs,
        steady=not accelerate,
        trim=trim,
    )
    if free_size and (own := own_particles(init, free_size)):
        solver, start = engine_like(solver, own.masses), lambda *_: own.points
    shares, step = check_shares(weights, len(inputs), "weights", of="measures"), check_step(step)
    limits = check_tolerance(tol), check_integer(max_iter, "max_iter", least=0)
    problem = Problem(
        solver, _OBJECTIVES[towards], shares, *limits, check_random_state(random_state)
    )
    may_leap = bool(accelerate) and not isinstance(init, str)
    return Run(problem, Chain(step, bool(accelerate), may_leap, bool(refine), free_size), start)


def barycenter(
    measures: Iterable[MeasureLike],
    support_size: int = 100,
    *,
    progress: bool = False,
    **options: Any,
) -> State:
    """The Wasserstein barycenter: the last state of `flow`, whose options it takes.

    `progress` shows a progress bar, in a terminal or a notebook.
    """
    run = flow(measures, support_size, towards="barycenter", **options)
    return _last_state(_with_progress(run, "barycenter", run.max_iter) if progress else run)


def median(
    measures: Iterable[MeasureLike],
    support_size: int = 100,
    *,
    progress: bool = False,
    **options: Any,
) -> State:
    """The Wasserstein median, which an outlying input cannot drag. Options as for `barycenter`."""
    run = flow(measures, support_size, towards="median", **options)
    return _last_state(_with_progress(run, "median", run.max_iter) if progress else run)


def _last_state(states: Iterable[State]) -> State:
    state = deque(states, maxlen=1)[0]
    if state.stop_reason == "max_iter" and state.iteration:
        warnings.warn(
            f"the particles were still moving after {state.iteration} iterations; "
            "raise max_iter or tol",
            ConvergenceWarning,
            stacklevel=3,
        )
    return state


def _with_progress(states: Iterable[State], title: str, max_iter: int) -> Iterator[State]:
    """Pass a run's states on, and show its iteration and objective."""
    with progress_bar(title, max_iter, "it") as bar:
        for state in states:
            bar.set_postfix_str(f"objective={state.objective:.6g}", refresh=False)
            if state.stop_reason == "converged":
                bar.total = state.iteration  # The work is done, however much was allowed.
            bar.update(state.iteration - bar.n)
            yield state
