"""The worker's side of a live flow: it turns the library's states into frames."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import baryflow as bf
from baryflow.flow import Run, State, choose_start
from baryflow.measure import Space, alike
from baryflow.transport import Halt, is_ready, warm_up
from baryflow_app.flow.tracks import Tracks, first_tracks, follow_tracks
from baryflow_app.runtime.job import Task
from baryflow_app.runtime.kernel import ARC_KERNEL, KERNEL
from baryflow_app.studies.clock import work_time

# A move of about one pixel, as a share of the inputs' extent.
VISIBLE_TRAVEL = 0.0015
_RESIZE_TRAVEL = 0.05
# About the radius of a particle of average mass, in the same unit.
_RADIUS_TRAVEL = 0.01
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
    accelerate: bool = False
    free_masses: bool = False
    init_masses: NDArray[np.float64] | None = None  # of an array `init`, if masses are free
    trim: float = 0.0
    engine: str = "auto"  # "pot" while a server's kernel is being compiled

    @property
    def inputs(self) -> tuple[bf.Measure, ...]:
        """`measures` for the library.

        Building a measure rescales its masses, which can change their last digit, and the search
        for free masses can turn on that. So it gets them rebuilt, as a copied script would.
        """
        if self.free_masses:
            return tuple(bf.Measure(measure.points, measure.masses) for measure in self.measures)
        return self.measures

    @property
    def start(self) -> str | NDArray[np.float64] | bf.Measure:
        """`init` for the library. A bare array would cap free masses at its own length."""
        if self.free_masses and not isinstance(self.init, str):
            return bf.Measure(self.init, self.init_masses)
        return self.init

    @property
    def options(self) -> dict[str, Any]:
        """The keywords with which `bf.flow(inputs, ...)` runs this leg."""
        options: dict[str, Any]
        options = {"support_size": self.support_size, "weights": self.weights, "step": self.step}
        options |= {"init": self.start, "random_state": self.seed, "refine": self.refine}
        options |= {"accelerate": self.accelerate, "masses": "free" if self.free_masses else None}
        options |= {"trim": self.trim} if self.trim else {}
        options |= {} if self.engine == "auto" else {"engine": self.engine}
        return options | {"towards": "median" if self.median else "barycenter"}


@dataclass(frozen=True, eq=False)
class Frame:
    """One iterate. `iteration`, `seconds` and `travel` add up over the legs since the start.
    `seconds` is by `work_time`.

    `state` holds the plans. It is as large as all the inputs, so only recent frames keep it.

    `journal` reproduces the frame exactly, even where plans tie. It lists each leg of the run with
    the number of states taken from it: the first is a `bf.flow`, and the others are `run.steer`s
    with `points=leg.start`.

    `reweighed` says that the masses were improved since the frame before, which also changes the
    particles' order and number. Whatever moves on screen is drawn by `tracks`, which outlast that.

    `kept` is the state's, for all the inputs' points in a row and in 255ths, if the flow trims.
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
    tracks: Tracks
    reweighed: bool
    kept: NDArray[np.uint8] | None = None

    @property
    def leg(self) -> Leg:
        return self.journal[-1][0]

    # With these, the library takes a frame as it takes a state.
    @property
    def space(self) -> str:
        return self.geometry.name

    @property
    def geometry(self) -> Space:
        return self.leg.measures[0].geometry

    @property
    def trim(self) -> float:
        return float(self.leg.trim)

    @property
    def tips(self) -> NDArray[np.float64]:
        """Where a full step would take the particles."""
        return self.geometry.move(self.points, self.velocity)

    @property
    def nbytes(self) -> int:
        return 2 * self.points.nbytes + (0 if self.kept is None else self.kept.nbytes)


def read_plans(state: State | None) -> None:
    """Have a state work out its plans and targets now, and not later on the event loop."""
    if state is not None:
        _ = state.targets


def solve_again(frame: Frame, task: Task) -> State:
    """The state, with its plans, of a frame that no longer has one."""
    options = replace(frame.leg, init=frame.points, free_masses=False).options
    options["masses"] = frame.masses if frame.leg.free_masses else None
    run = bf.flow(frame.leg.measures, **options, max_iter=0, n_jobs=1)
    task.on_cancel(run.cancel)
    state = next(run)
    read_plans(state)
    return state


def _load_kernel(leg: Leg) -> None:
    if leg.engine == "auto" and not is_ready():
        warm_up()
    if leg.engine == "auto" and leg.measures[0].space != "flat":
        ARC_KERNEL.load()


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
        space = leg.measures[0].geometry
        places = space.embed(np.vstack([measure.points for measure in leg.measures]))
        self._extent = space.radius * float(np.ptp(places, axis=0).max()) or 1
        if anchor is not None:
            size = min(len(anchor.tracks), leg.support_size) if grow else leg.support_size
            leg = self._continuing(leg, anchor, size)
        elif grow and isinstance(leg.init, str):
            leg = replace(leg, support_size=min(_COARSEST_SIZE, leg.support_size))
        leg = replace(leg, engine=KERNEL.engine())
        _load_kernel(leg)  # Before the clock starts: compiling is not solve time.
        started = work_time()
        self._enter(leg)
        return self._pull(task, started)

    def advance(self, task: Task, seconds: float, travel: float) -> list[Frame]:
        """Solve until the flow stops, the time is spent or the particles have come this far."""
        deadline = time.perf_counter() + seconds
        frames: list[Frame] = []
        first = self._last
        while first and (last := self._last) and not last.stop_reason:
            started = work_time()
            if frames and (time.perf_counter() > deadline or last.travel - first.travel >= travel):
                break
            if self._growing and self._level_is_over(last):
                size = min(2 * len(last.tracks), self._final_size)
                self._enter(self._continuing(self._leg, last, size))
            elif self._leg.engine != (engine := KERNEL.engine()):
                leg = self._continuing(self._leg, last, len(last.tracks))
                _load_kernel(leg := replace(leg, engine=engine))
                self._enter(leg)
                self._pull(task, started)  # The same particles again, as after a steer.
                started = work_time()
                if (again := self._last) and again.stop_reason:
                    return [*frames, again]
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
        leg = replace(leg, init=frame.points, init_masses=None, support_size=size)
        if leg.free_masses and size == len(frame.tracks):
            return replace(leg, init_masses=frame.masses)
        if size == len(frame.points):
            return leg
        # The same shape in equal masses: a heavy particle becomes several.
        shape = alike(
            leg.measures[0], frame.points, frame.masses if frame.leg.free_masses else None
        )
        _, start = choose_start(shape, leg.measures, size)
        rng = np.random.default_rng(leg.seed)
        return replace(leg, init=start(np.array(leg.weights), rng, Halt()))

    def _enter(self, leg: Leg) -> None:
        if self._run is not None and self._can_steer_to(leg):
            moved = None if leg.measures == self._leg.measures else leg.inputs
            self._run.steer(weights=leg.weights, step=leg.step, measures=moved, points=leg.start)
            self._earlier += ((self._leg, self._leg_length),)
        else:
            # One thread a run: the pool alone decides how much of the machine is busy.
            self._run = bf.flow(leg.inputs, **leg.options, n_jobs=1)
            self._earlier = ()
        self._leg, self._leg_length = leg, 0

    def _can_steer_to(self, leg: Leg) -> bool:
        def kind(leg: Leg) -> tuple[object, ...]:
            method = leg.refine, leg.median, leg.accelerate, leg.free_masses, leg.engine, leg.trim
            return leg.support_size, len(leg.measures), method

        has_room = len(self._earlier) < _MAX_JOURNAL
        return has_room and not isinstance(leg.init, str) and kind(leg) == kind(self._leg)

    def _pull(self, task: Task, started: float) -> Frame:
        assert self._run is not None
        task.on_cancel(self._run.cancel)
        state = next(self._run)
        iteration, seconds, travel = 0, work_time() - started, 0.0
        last, free = self._last, self._leg.free_masses
        reweighed = bool(free and last and self._leg_length and state.masses is not last.masses)
        tracks = self._tracks(state, reweighed)
        if last is not None:
            iteration, seconds, travel = last.iteration, last.seconds + seconds, last.travel
            if self._leg_length:
                iteration, travel = iteration + 1, travel + self._travel(last, state, tracks)
            elif tracks is not last.tracks:
                iteration, travel = iteration + 1, travel + _RESIZE_TRAVEL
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
            tracks=tracks,
            reweighed=reweighed,
            kept=np.round(255 * np.concatenate(state.kept)).astype(np.uint8)
            if state.trim
            else None,
        )
        return self._last

    def _tracks(self, state: State, reweighed: bool) -> Tracks:
        last, count = self._last, len(state.points)
        size = self._leg.support_size if self._leg.free_masses else count
        if last is None or size != len(last.tracks):
            return first_tracks(count, size)
        if reweighed or count != len(last.points):
            return follow_tracks(last.points[last.tracks], state.points)
        return last.tracks

    def _travel(self, last: Frame, state: State, tracks: Tracks) -> float:
        """How much the picture changes, in places and in sizes."""
        ways = state.geometry.towards(last.points[last.tracks], state.points[tracks])
        moves = (ways**2).sum(axis=1)
        growth = np.linalg.norm(np.sqrt(state.masses[tracks]) - np.sqrt(last.masses[last.tracks]))
        return float(moves.mean() ** 0.5 / self._extent + _RADIUS_TRAVEL * growth)
