"""Plays a setting from stop to stop, and sends a stage no more than the browser draws."""

import time
from collections.abc import Callable, Sequence

import numpy as np
import param

from baryflow_app.blend.model import Blend
from baryflow_app.runtime.url import Numbers

Setting = tuple[float, ...]

LEG_SECONDS, _HOLD_SECONDS, _FOLLOW_SECONDS = 2.6, 1.2, 0.06


def weight_stops(count: int) -> list[Setting]:
    """Each input alone and all alike, in an order that follows the handle's outline."""
    corners, centre = [tuple(row) for row in np.eye(count).tolist()], (1 / count,) * count
    if count == 2:
        return [corners[0], centre, corners[1], centre]
    return [*corners[:2], *corners[:1:-1], centre]


class Tour(param.Parameterized):
    """Plays a setting round `stops()`, waiting at each for `blend` to be exact.

    `read` and `write` get and set the setting. Bind `paused_at` to the URL in its place: a link
    then opens where it was paused, and a playing tour leaves the link alone.
    """

    paused_at = Numbers(bounds=(0, 1e6), max_length=4, doc="Empty while the tour plays.")
    gliding = param.Boolean(doc="The picture is between two stops.")

    def __init__(
        self,
        blend: Blend,
        stops: Callable[[], Sequence[Setting]],
        read: Callable[[], Setting],
        write: Callable[[Setting], object],
    ) -> None:
        super().__init__()
        self._blend, self._stops, self._read, self._write = blend, stops, read, write
        self._draw: Callable[[float], object] | None = None
        self._await_screen: Callable[..., object] = lambda **_: None
        self._origin: Setting = ()
        self._left_at = 0.0
        self._next = 0
        self._in_flight = self._outdated = False
        self.param.watch(self._follow_pause, "paused_at")

    @property
    def playing(self) -> bool:
        return not self.paused_at

    def show_with(self, draw: Callable[[float], object], stage_draw: Callable[..., object]) -> None:
        """Call `draw(seconds)` for each new picture, at the pace of a stage with this `draw`."""
        self._draw, self._await_screen = draw, stage_draw
        self.redraw()

    def redraw(self) -> None:
        """Say that the picture has changed. It is drawn once the last one has been shown."""
        self._outdated = True
        if not self._in_flight:
            self._send(_FOLLOW_SECONDS)

    def restart(self) -> None:
        """Play from the first stop."""
        self.paused_at, self._next = (), 1
        self._jump(self._stops()[0])

    def toggle(self) -> None:
        """Pause at the picture on show, or play on from it."""
        if not self.playing:
            self._blend.session.ask_to_play(self)
            self.paused_at = ()
            self._advance()
        elif self.gliding:
            share = min((time.monotonic() - self._left_at) / LEG_SECONDS, 1)
            here = np.average([self._origin, self._read()], axis=0, weights=[1 - share, share])
            self.paused_at = tuple(here.round(3).tolist())
        else:
            self.paused_at = self._read()

    def _follow_pause(self, _: object) -> None:
        if self.paused_at:
            self._jump(self.paused_at)

    def _jump(self, setting: Setting) -> None:
        # The last picture of a drag is waited for, but not the end of a leg.
        in_flight = self._in_flight and not self.gliding
        self._set_unseen(setting)
        self._in_flight, self.gliding = in_flight, False
        self.redraw()

    def _set_unseen(self, setting: Setting) -> None:
        in_flight, self._in_flight = self._in_flight, True
        try:
            self._write(setting)
        finally:
            self._in_flight = in_flight

    def _send(self, seconds: float) -> None:
        if self._draw is not None and self._blend.frame is not None:
            self._in_flight, self._outdated = True, False
            self._draw(seconds)
            self._await_screen(seconds=seconds, then=self._shown)

    def _shown(self) -> None:
        self._in_flight = False
        if self._outdated:
            self._send(_FOLLOW_SECONDS)
        elif self.playing and not self._blend.settling:
            self._await_screen(hold=_HOLD_SECONDS, then=self._advance)
        self.gliding = False

    def _advance(self) -> None:
        if not self.playing or self._blend.frame is None:
            return
        if not self._blend.session.may_play(self):
            self.paused_at = self._read()
            return
        stops, self._origin = self._stops(), self._read()
        self._next += np.allclose(stops[self._next % len(stops)], self._origin)
        self._left_at, self.gliding = time.monotonic(), True
        self._set_unseen(stops[self._next % len(stops)])
        self._next += 1
        self._send(LEG_SECONDS)
