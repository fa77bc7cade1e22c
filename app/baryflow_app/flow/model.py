"""A live flow of any inputs: its settings, its history and the frame on show."""

import math
from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from functools import partial
from typing import Any

import param
from param.parameterized import batch_call_watchers

from baryflow import State
from baryflow.transport import is_ready
from baryflow_app.flow.inputs import Input
from baryflow_app.flow.playback import Playback
from baryflow_app.flow.sharing import SharingSolver
from baryflow_app.flow.solver import VISIBLE_TRAVEL, Frame, Leg, read_plans, solve_again
from baryflow_app.runtime.job import Job, Task
from baryflow_app.runtime.kernel import ARC_KERNEL, KERNEL
from baryflow_app.runtime.pool import POOL, Priority
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import Numbers, UrlState

# The switches that choose the method, in the order in which pages show them.
METHODS = ("accelerate", "free_masses", "refine", "median", "grow")

_BATCH_SECONDS = 0.04
_MAX_AHEAD = 25
_MAX_FRAMES = 1000
_MAX_HISTORY_BYTES = 24 * 2**20


class _Change(IntEnum):
    """What new settings ask of the run. A greater change includes the lesser ones."""

    NONE = 0
    STEER = 1
    RESIZE = 2
    RESTART = 3


class FlowModel(param.Parameterized):
    """Set `inputs` and it flows; change a setting and it goes on from the frame on show.

    Iterates are solved only a little ahead of `playback`, so a paused or hidden flow costs
    nothing. With `animate=False` it solves to the end at once and shows only where it has got to.
    """

    inputs = param.List(doc="Setting these starts again; `steer_inputs` does not.")
    weights = Numbers(
        bounds=(0, 1e12), max_length=1000, doc="One for each input, or none for equal weights."
    )
    support_size = param.Integer(
        100,
        bounds=(1, 2000),
        label="Particles",
        doc="The support size m. A new size continues from the current shape.",
    )
    step = param.Number(
        0.5,
        bounds=(0.01, 0.99),
        step=0.01,
        label="Step",
        doc="The step η. At ½ each particle lands on its average target; above ½ it overshoots.",
    )
    start = param.Selector(
        objects={"k-means": "kmeans", "Sample": "sample", "Gaussian": "gaussian"},
        label="Start",
        doc="Where the particles begin: k-means centres, random input points or a Gaussian cloud.",
    )
    start_points = param.Array(None, doc="Particles to begin from, in place of `start`.")
    start_masses = param.Array(None, doc="The masses of `start_points`, if masses are free.")
    seed = param.Integer(0, bounds=(0, 9999), label="Seed", doc="Draws another random start.")
    refine = param.Boolean(
        label="Refine", doc="After converging, search for a better local minimum."
    )
    median = param.Boolean(
        label="Median", doc="Minimise distances, not their squares, so that outliers pull less."
    )
    grow = param.Boolean(
        label="Coarse to fine", doc="Start with five particles and keep doubling them."
    )
    free_masses = param.Boolean(
        label="Free masses",
        doc="After converging, optimise the particles’ masses too. A particle’s area is its mass.",
    )
    accelerate = param.Boolean(
        label="Accelerate", doc="Add momentum, and stop once there is next to nothing to gain."
    )
    trim = param.Number(
        0.0,
        bounds=(0, 0.5),
        step=0.01,
        label="Trim",
        doc="The share of each input to leave out: the points that fit worst, which then fade.",
    )

    frame = param.Parameter(doc="The `Frame` on show, or None. Set anew for each slow phase.")
    status = param.String(doc="What the run is doing, or why it stopped.")

    def __init__(self, session: Session, *, animate: bool = True, **settings: Any) -> None:
        super().__init__(**settings)
        self.session = session
        self._animate = animate
        self.frames: list[Frame] = []
        self.playback = Playback(self._stride)
        self.job = Job(session, background=False, needs_kernel=False)
        self._solver = SharingSolver()
        session.on_close.append(self._renew_solver)
        self._planner = Job(session, background=False, needs_kernel=False)
        self._plans_wanted = False
        # A change stays owed until its first frame arrives, even if its work is dropped or fails.
        self._asked = self._owed = _Change.NONE
        for change, names in (
            (_Change.STEER, ["weights", "step", "refine", "median", "free_masses", "accelerate"]),
            (_Change.RESIZE, ["support_size"]),
            (_Change.RESTART, ["inputs", "start", "start_points", "start_masses", "seed", "grow"]),
            (_Change.RESTART, ["trim"]),  # Particles that have settled on dirt would stay there.
        ):
            self.param.watch(partial(self._ask, change), names)
        self.playback.param.watch(partial(self._ask, _Change.RESTART), "rewound")
        self.playback.param.watch(self._show, ["index", "phase", "slow"])
        self.playback.param.watch(self._describe, "playing")
        self.playback.param.watch(lambda _: session.ask_to_play(self), "rewound")
        self._ask(_Change.RESTART)

    @property
    def animate(self) -> bool:
        """For one who prefers reduced motion, only once they replay, or choose slow motion."""
        return self._animate and (self.playback.slow or self.session.may_play(self))

    @property
    def can_search(self) -> bool:
        """Whether `refine` and `free_masses` apply: only in a flat space, and without trimming."""
        return not self.trim and not self._is_round

    @property
    def _is_round(self) -> bool:
        return bool(self.inputs) and self.inputs[0].measures[0].space != "flat"

    def bind_url(self, url: UrlState, *names: str) -> None:
        """Put these settings in the URL, under the keys that every page uses for them."""
        url.bind(self, **{"m" if name == "support_size" else name: name for name in names})

    def steer_inputs(
        self, inputs: Sequence[Input], weights: tuple[float, ...] | None = None
    ) -> None:
        """Move, add or remove inputs while the particles go on from where they are."""
        firsts = [some[0].measures[0] for some in (inputs, self.inputs) if some]
        same_space = len(firsts) == 2 and len({(m.dimension, m.geometry) for m in firsts}) == 1
        asked = max(self._asked, _Change.STEER if same_space else _Change.RESTART)
        self.param.update(inputs=list(inputs), weights=self.weights if weights is None else weights)
        self._asked = asked

    def want_plans(self, wanted: bool) -> None:
        """Say whether plans are being drawn. If so, a frame that lost its `state` gets it back."""
        self._plans_wanted = wanted
        if wanted and (frame := self.frame) is not None and frame.state is None:
            self._planner.start(partial(solve_again, frame), partial(self._restore, frame))

    def _restore(self, frame: Frame, state: State) -> None:
        if frame is self.frame:
            self.frames[self.playback.index] = replace(frame, state=state)
            self._show()

    @property
    def input_weights(self) -> tuple[float, ...]:
        """One weight for each input, not normalised."""
        count = len(self.inputs)
        return self.weights if len(self.weights) == count else (1.0,) * count

    @property
    def history(self) -> list[Frame]:
        """The frames up to the furthest that has been shown."""
        return self.frames[: self.playback.reached + 1]

    @property
    def settled(self) -> bool:
        """Whether the frame on show is the end of the run under the current settings."""
        return bool(not (self._asked or self._owed) and self.frame and self.frame.stop_reason)

    def _ask(self, change: _Change, *_: object) -> None:
        self._asked = max(self._asked, change)
        # Deferred, so that settings changed together make one leg.
        self.session.call(self._solve)

    def _solve(self) -> None:
        # A steer waits for a short step under way, which keeps the bases warm and lets frames
        # through while a slider is dragged.
        if self._asked and self.job.priority is Priority.PLAYBACK:
            self.job.withdraw()
        short = self.job.running and self.job.priority is not Priority.BACKGROUND
        if not self.inputs:
            if self._asked:
                self._clear()
        elif self._asked > _Change.STEER or (self._asked and not short):
            self._begin_leg()
        elif not (self.job.running or self._owed) and self._wants_frames():
            # One step of a search is several whole flows.
            leg = self.frames[-1].leg
            searching = leg.refine or leg.free_masses
            self.job.priority = Priority.BACKGROUND if searching else Priority.PLAYBACK
            self.job.start(partial(self._advance, self._solver), self._append, on_error=self._fail)

    def _wants_frames(self) -> bool:
        if not self.frames or self.frames[-1].stop_reason:
            return False
        ahead = len(self.frames) - 1 - self.playback.index
        travel = self.frames[-1].travel - self.frames[self.playback.index].travel
        return ahead < _MAX_AHEAD and travel < VISIBLE_TRAVEL

    def _advance(self, solver: SharingSolver, task: Task) -> list[Frame]:
        seconds = 0 if POOL.crowded and self.animate else _BATCH_SECONDS
        frames = solver.advance(task, seconds, VISIBLE_TRAVEL if self.animate else math.inf)
        if self._plans_wanted and frames:
            read_plans(frames[-1].state)
        return frames

    def _begin_leg(self) -> None:
        if self.weights and len(self.weights) != len(self.inputs):
            counts = f"{len(self.weights)} weights for {len(self.inputs)} inputs"
            self.session.notify(f"Ignored {counts}: the inputs are weighted equally.")
            self.weights = ()
        change = self._owed = max(self._asked, self._owed)
        self._asked = _Change.NONE
        if change >= _Change.RESIZE or self.job.running:
            self._renew_solver()
        if self.frames:
            del self.frames[self.playback.index + 1 :]
            self.playback.branch(self.playback.index)
        anchor = None if change == _Change.RESTART else self.frames[-1]
        solver, leg, grow = self._solver, self._leg(), self.grow

        def begin(task: Task) -> list[Frame]:
            first = solver.begin(task, leg, anchor, grow)
            # A steer's first frame looks like the last one, so the next comes with it.
            # In a crowd a newcomer's does too, since it would wait behind everyone's playback.
            at_once = change == _Change.STEER or not self.animate or (POOL.crowded and not anchor)
            at_once = at_once and not leg.refine
            return [first, *(self._advance(solver, task) if at_once else [])]

        self.job.priority = Priority.CONTROL
        self.job.start(begin, partial(self._branch, anchor), on_error=self._fail)
        self._describe()

    def _leg(self) -> Leg:
        given = self.start_points
        return Leg(
            measures=tuple(measure for source in self.inputs for measure in source.measures),
            weights=tuple(
                weight / len(source.measures)
                for source, weight in zip(self.inputs, self.input_weights, strict=True)
                for _ in source.measures
            ),
            support_size=self.support_size,
            step=self.step,
            init=self.start if given is None else given,
            seed=self.seed,
            refine=self.refine and self.can_search and not self.median,
            median=self.median,
            accelerate=self.accelerate,
            free_masses=self.free_masses and self.can_search,
            trim=self.trim,
            init_masses=self.start_masses,
        )

    def _branch(self, anchor: Frame | None, frames: list[Frame]) -> None:
        self._owed = _Change.NONE
        first, *rest = frames
        steered = anchor is not None and anchor.iteration == first.iteration
        if anchor is None:
            self.frames.clear()
        elif steered:
            self.frames.pop()
        self.frames.append(first)
        with batch_call_watchers(self.playback):
            self.playback.branch(len(self.frames) - 1)
            self._append(rest)
            if steered and self.animate and not self.playback.slow:
                self.playback.drawn()
        if self.frame is not self.frames[self.playback.index]:
            self._show()

    def _append(self, frames: list[Frame]) -> None:
        self.frames += frames
        self.playback.extend(len(self.frames), self.frames[-1].stop_reason is not None)
        if not self.animate:
            self.playback.param.update(index=len(self.frames) - 1, reached=len(self.frames) - 1)
        self.session.call(self._solve)

    def _forget_old_frames(self) -> None:
        """Bound the history, and let go of the plans of all but the newest frames."""
        playback = self.playback
        room = min(_MAX_FRAMES, _MAX_HISTORY_BYTES // self.frames[-1].nbytes)
        if (excess := min(len(self.frames) - room, playback.index - 1)) > 0:
            del self.frames[:excess]
            playback.forget(excess)
        for old, frame in enumerate(self.frames[: max(playback.reached - 1, 0)]):
            if frame.state is not None and old != playback.index:
                self.frames[old] = replace(frame, state=None)

    def _renew_solver(self) -> None:
        self._solver.abandon()
        self._solver = SharingSolver()

    def _fail(self, message: str) -> None:
        self._renew_solver()
        self._owed = max(self._owed, _Change.STEER)
        self.session.notify(message)
        self._describe()
        self.session.call(self._solve)

    def _clear(self) -> None:
        self.job.cancel()
        self._asked, self._owed = _Change.NONE, _Change.RESTART
        self.frames.clear()
        self.playback.param.update(index=0, reached=0, length=0, complete=False)
        self._show()

    def _stride(self) -> int:
        index = self.playback.index
        goal = self.frames[index].travel + VISIBLE_TRAVEL
        ahead = self.frames[index + 1 :]
        return next((count for count, f in enumerate(ahead, 1) if f.travel >= goal), len(ahead))

    def _show(self, *_: object) -> None:
        if self.frames:
            self._forget_old_frames()
        self.frame = self.frames[self.playback.index] if self.frames else None
        self._describe()
        self.session.call(self._solve)

    def _describe(self, *_: object) -> None:
        stop_reason = self.frame and self.frame.stop_reason
        if not self.inputs:
            self.status = "Waiting for inputs"
        elif self.job.error:
            self.status = f"Stopped: {self.job.error}"
        elif self._owed:
            missing = not is_ready() or (self._is_round and not ARC_KERNEL.loaded)
            waits = KERNEL.loaded.done() and missing  # As in a notebook.
            self.status = "Compiling the solver (first start only)…" if waits else "Solving…"
        elif self.frame and self.frame.reweighed and not stop_reason and self.playback.playing:
            self.status = "Improving the masses…"
        elif self.refine and self.can_search and not stop_reason and self.playback.playing:
            self.status = "Flowing and refining…"
        elif stop_reason == "converged":
            self.status = "Converged: the particles have stopped"
        elif stop_reason:
            self.status = "Stopped at the iteration limit, still moving"
        else:
            self.status = "Flowing" if self.playback.playing else "Paused"
