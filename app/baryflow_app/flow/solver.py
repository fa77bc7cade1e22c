"""The worker's side of a live flow: it turns the library's states into frames."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import baryflow as bf
from baryflow.run import Run
from baryflow.start import resize
from baryflow.state import State
from baryflow.transport import is_ready, warm_up
from baryflow_app.runtime.job import Task

# A move of about one pixel, as a share of the inputs' extent.
VISIBLE_TRAVEL = 0.0015
_RESIZE_TRAVEL = 0.05
_COARSEST_SIZE = 5
_ITERATIONS_A_LEVEL = 4
# A run is opened afresh after this many steers, which bounds its journal.
_MAX_JOURNAL = 64


@dataclass(frozen=True, eq=False)
class Leg:
    """A stretch of a flow under fixed settings. Each change of a control begins a new one."""

    measures: tuple[bf.Measure, ...]
    weights: tuple[float, ...]
    support_size: int
    step: float
    init: str | NDArray[np.float64]
    seed: int
    refine: bool
    median: bool

    @property
    def options(self) -> dict[str, Any]:
        """The keywords with which `bf.flow(measures, ...)` runs this leg."""
        options: dict[str, Any]
        options = {"support_size": self.support_size, "weights": self.weights, "step": self.step}
        options |= {"init": self.init, "random_state": self.seed, "refine": self.refine}
        return options | {"towards": "median" if self.median else "barycenter"}


@dataclass(frozen=True, eq=False)
class Frame:
    """One iterate. `iteration`, `seconds` and `travel` add up over the legs since the start.
    `seconds` is processor time, so other visitors do not inflate it.

    `state` holds the plans. It is as large as all the inputs, so only recent frames keep it.

    `journal` reproduces the frame exactly, even where plans tie. It lists each leg of the run with
    the number of states taken from it: the first is a `bf.flow`, and the others are `run.steer`s
    with `points=leg.init`.
    """

    iteration: int
    points: NDArray[np.float64]
    masses: NDArray[np.float64]
    velocity: NDArray[np.float64]
    objective: float
    shape_objective: float
    velocity_norm: float
    stop_reason: str | None
    seconds: float
    travel: float
    journal: tuple[tuple[Leg, int], ...]
    state: State | None

    @property
    def leg(self) -> Leg:
        return self.journal[-1][0]


def read_plans(state: State | None) -> None:
    """Have a state work out its plans and targets now, and not later on the event loop."""
    if state is not None:
        _ = state.targets


def solve_again(frame: Frame, task: Task) -> State:
    """The state, with its plans, of a frame that no longer has one."""
    options = replace(frame.leg, init=frame.points).options
    run = bf.flow(frame.leg.measures, **options, max_iter=0, n_jobs=1)
    task.on_cancel(run.cancel)
    state = next(run)
    read_plans(state)
    return state


class Solver:
    """Owns a run, and keeps its bases warm from one leg to the next where it can.

    One worker at a time may use it, and none after a cancellation or an error.
    """

    def __init__(self) -> None:
        self._run: Run | None = None
        self._leg: Leg
        self._earlier: tuple[tuple[Leg, int], ...] = ()
        self._last: Frame | None = None
        self._final_size = 0
        self._leg_length = 0
        self._extent = 1.0

    def begin(self, task: Task, leg: Leg, anchor: Frame | None, grow: bool) -> Frame:
        """Start `leg`, afresh or from the particles of `anchor`, and return its first frame.

        With `grow` the support starts small and doubles until it has the leg's size.
        """
        self._final_size = leg.support_size
        self._last = anchor
        self._extent = float(np.ptp(np.vstack([m.points for m in leg.measures]), axis=0).max()) or 1
        if anchor is not None:
            size = min(len(anchor.points), leg.support_size) if grow else leg.support_size
            leg = self._continuing(leg, anchor, size)
        elif grow and isinstance(leg.init, str):
            leg = replace(leg, support_size=min(_COARSEST_SIZE, leg.support_size))
        if not is_ready():
            warm_up()  # Before the clock starts: compiling is not solve time.
        started = time.thread_time()
        self._enter(leg)
        return self._pull(task, started)

    def advance(self, task: Task, seconds: float, travel: float) -> list[Frame]:
        """Solve until the flow stops, the time is spent or the particles have come this far."""
        deadline = time.perf_counter() + seconds
        frames: list[Frame] = []
        first = self._last
        while first and (last := self._last) and not last.stop_reason:
            started = time.thread_time()
            if frames and (time.perf_counter() > deadline or last.travel - first.travel >= travel):
                break
            if self._growing and self._level_is_over(last):
                size = min(2 * len(last.points), self._final_size)
                self._enter(self._continuing(self._leg, last, size))
            frames.append(self._pull(task, started))
        return frames

    @property
    def _growing(self) -> bool:
        return self._leg.support_size < self._final_size

    def _level_is_over(self, last: Frame) -> bool:
        stopped = last.state is not None and last.state.stop_reason is not None
        return stopped or self._leg_length > _ITERATIONS_A_LEVEL

    @staticmethod
    def _continuing(leg: Leg, frame: Frame, size: int) -> Leg:
        points = frame.points
        if size != len(points):
            points = resize(points, size, random_state=leg.seed)
        return replace(leg, init=points, support_size=size)

    def _enter(self, leg: Leg) -> None:
        if self._run is not None and self._can_steer_to(leg):
            moved = None if leg.measures == self._leg.measures else leg.measures
            self._run.steer(weights=leg.weights, step=leg.step, measures=moved, points=leg.init)
            self._earlier += ((self._leg, self._leg_length),)
        else:
            # One thread a run: the pool alone decides how much of the machine is busy.
            self._run = bf.flow(leg.measures, **leg.options, n_jobs=1)
            self._earlier = ()
        self._leg, self._leg_length = leg, 0

    def _can_steer_to(self, leg: Leg) -> bool:
        def kind(leg: Leg) -> tuple[object, ...]:
            return leg.support_size, len(leg.measures), leg.refine, leg.median

        has_room = len(self._earlier) < _MAX_JOURNAL
        return has_room and not isinstance(leg.init, str) and kind(leg) == kind(self._leg)

    def _pull(self, task: Task, started: float) -> Frame:
        assert self._run is not None
        task.on_cancel(self._run.cancel)
        state = next(self._run)
        iteration, seconds, travel = 0, time.thread_time() - started, 0.0
        if (last := self._last) is not None:
            iteration, seconds, travel = last.iteration, last.seconds + seconds, last.travel
            if len(state.points) != len(last.points):
                iteration, travel = iteration + 1, travel + _RESIZE_TRAVEL
            elif self._leg_length:
                moves = ((state.points - last.points) ** 2).sum(axis=1)
                iteration, travel = iteration + 1, travel + moves.mean() ** 0.5 / self._extent
        self._leg_length += 1
        self._last = Frame(
            iteration=iteration,
            points=state.points,
            masses=state.masses,
            velocity=state.velocity,
            objective=state.objective,
            shape_objective=state.shape_objective,
            velocity_norm=state.velocity_norm,
            stop_reason=None if self._growing else state.stop_reason,
            seconds=seconds,
            travel=travel,
            journal=(*self._earlier, (self._leg, self._leg_length)),
            state=state,
        )
        return self._last
