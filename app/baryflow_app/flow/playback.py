"""A cursor over frames that arrive one by one. It has no clock: the browser's drawing paces it."""

from collections.abc import Callable

import param
from param.parameterized import discard_events

PHASES = ("plans", "targets", "velocity", "move")


class Playback(param.Parameterized):
    """Which frame is shown, and whether the next one follows.

    `stride` says how many frames to pass at once while playing, so that a run's many
    imperceptible last steps need not each be drawn.
    """

    index = param.Integer(0)
    reached = param.Integer(0, doc="The furthest frame shown so far.")
    length = param.Integer(0, doc="How many frames are ready.")
    complete = param.Boolean(doc="No frame will follow those that are ready.")
    playing = param.Boolean(True, doc="Stays true at the end, so that new frames play at once.")
    phase = param.Selector(objects=PHASES, doc="The part of an iteration that slow motion shows.")
    speed = param.Selector(
        default=1,
        objects={"¼×": 0.25, "½×": 0.5, "1×": 1, "2×": 2, "4×": 4},
        label="Speed",
        doc="How fast the iterations are played. It does not change the result.",
    )
    slow = param.Boolean(
        label="Slow motion", doc="Play each iteration as plans, targets, velocity and move."
    )
    rewound = param.Event(doc="The visitor asked to start again.")

    def __init__(self, stride: Callable[[], int] = lambda: 1) -> None:
        super().__init__()
        self._stride = stride
        self._waiting = False

    @property
    def finished(self) -> bool:
        """Whether the last frame there will be is shown."""
        last = self.complete and self.index >= self.length - 1
        return last and (not self.slow or self.phase == "velocity")

    def drawn(self) -> None:
        """Hear from the browser that the frame has been seen."""
        if self.playing:
            self._advance()

    def toggle(self) -> None:
        """Play or pause. At the end, play again from the start."""
        if self.finished:
            self.reset()
            self.playing = True
            return
        self._waiting = False
        self.playing = not self.playing
        self.drawn()

    def step(self) -> None:
        """Pause and show the next frame, as soon as it is ready."""
        self.playing = False
        self._advance()

    def seek(self, index: int) -> None:
        """Pause on a frame that has been shown before."""
        self._waiting = False
        self.param.update(playing=False, index=min(max(index, 0), self.reached), phase=PHASES[0])

    def reset(self) -> None:
        """Pause at the start."""
        self.seek(0)
        self.param.trigger("rewound")

    def branch(self, index: int) -> None:
        """Forget the frames after `index` and show that one. A step asked for still follows."""
        self._waiting = self._waiting and not self.playing
        self.param.update(index=index, reached=index, length=index + 1, complete=False)

    def forget(self, count: int) -> None:
        """Hear that the first `count` frames, all before the one on show, are gone."""
        with discard_events(self):
            self.index, self.reached = self.index - count, self.reached - count
            self.length -= count

    def extend(self, length: int, complete: bool) -> None:
        """Hear that `length` frames are ready."""
        self.param.update(length=length, complete=complete)
        if self._waiting:
            self._advance()

    @param.depends("slow", watch=True)
    def _change_pace(self) -> None:
        self.phase = PHASES[0]
        # Nothing moves in the last frame, so there would be nothing to narrate.
        if self.slow and self.complete and self.index == self.length - 1:
            self.reset()
            self.playing = True

    def _advance(self) -> None:
        self._waiting = False
        if self.slow and self.phase != "velocity":
            self.phase = PHASES[(PHASES.index(self.phase) + 1) % len(PHASES)]
        elif self.index + 1 < self.length:
            stride = self._stride() if self.playing and not self.slow else 1
            index = min(self.index + stride, self.length - 1)
            phase = "move" if self.slow else PHASES[0]
            self.param.update(index=index, reached=max(index, self.reached), phase=phase)
        else:
            self._waiting = not self.complete
