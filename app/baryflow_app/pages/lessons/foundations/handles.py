"""Things on a stage that a mouse, a finger or the keyboard can take hold of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from baryflow.checks import Floats
from baryflow_app.canvas.stage import Stage
from baryflow_app.toolkit.element import Element

_AXES = {"x": (1, 0), "y": (0, 1), "-y": (0, -1)}


@dataclass(frozen=True, eq=False)
class Grip:
    """A pointer's place, where it went down, and its place at the last report, in data units."""

    xy: Floats
    start: Floats
    last: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Handle:
    """A box of `size` around `xy`, in data units, though never too small for a finger.

    With the `axis` along which it grows, "x", "y" or "-y", it is a slider that has a `value` within
    `limits`, and the arrow keys call `set`. Without, it is a button. `press` is for a pointer going
    down and for Enter, and `point` for hover and focus. Handles are unseen, unless `knob` gives
    the colour of a mark that invites dragging.
    """

    label: str
    xy: Sequence[float] | Floats
    size: tuple[float, float] = (0, 0)
    knob: str | None = None
    axis: str | None = None
    value: float = 0
    limits: tuple[float, float] = (0, 1)
    step: float = 1
    set: Callable[[Any], object] | None = None
    press: Callable[[], object] | None = None
    point: Callable[[], object] | None = None
    drag: Callable[[Grip], object] | None = None
    drop: Callable[[Grip], object] | None = None

    def snap(self, value: float) -> float:
        """The nearest value that this slider can take."""
        low, high = self.limits
        return min(max(round(value / self.step) * self.step, low), high)

    def encode(self) -> dict[str, Any]:
        shown = ("label", "size", "knob", "axis", "value", "limits", "step")
        listens = {"points": bool(self.point), "drags": bool(self.axis or self.drag)}
        return {name: getattr(self, name) for name in shown} | listens | {"xy": list(self.xy)}


class Handles(Element):
    """`stage`, with handles over it. `help` tells a screen reader what they do.

    A slider without a `drag` of its own changes by `gain` for each unit that it is dragged.
    """

    def __init__(self, stage: Stage, help: str, gain: float = 1) -> None:
        super().__init__("handles", [stage], self._hear, help=help, handles=[])
        self.stage, self._gain = stage, gain
        self._handles: Sequence[Handle] = ()
        self._held: tuple[Handle, Grip] | None = None

    def show(self, handles: Sequence[Handle]) -> None:
        """Each keeps its position in the list, and so the focus, from one call to the next."""
        self._handles = handles
        self.update(handles=[handle.encode() for handle in handles])

    def _hear(self, message: dict[str, Any]) -> None:
        if message["handle"] >= len(self._handles):
            return  # It went away while the message was on its way.
        handle, event = self._handles[message["handle"]], message["event"]
        if event == "point" and handle.point:
            handle.point()
        elif event == "set" and handle.set:
            handle.set(handle.snap(float(message["value"])))
        elif event in ("press", "down") and handle.press:
            handle.press()
        if "xy" in message:
            self._follow_pointer(handle, event, np.array(message["xy"], dtype=np.float64))

    def _follow_pointer(self, handle: Handle, event: str, xy: Floats) -> None:
        if event == "down":
            self._held = handle, Grip(xy, xy, xy)
        if self._held is None:
            return
        # As it was when taken hold of, so that dragging back restores its value.
        held, before = self._held
        grip = Grip(xy, before.start, before.xy)
        self._held = None if event == "up" else (held, grip)
        if held.drag:
            held.drag(grip)
        elif held.axis and held.set and event != "down":
            travel = float((xy - grip.start) @ _AXES[held.axis])
            held.set(held.snap(held.value + self._gain * travel))
        if event == "up" and held.drop:
            held.drop(grip)
