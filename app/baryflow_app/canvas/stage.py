"""A canvas of named layers that the browser moves smoothly, and that reports the pointer."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baryflow_app.canvas.gallery import Tile
from baryflow_app.canvas.layers import Bounds, Layer, encode
from baryflow_app.canvas.space import WINDOW, Camera
from baryflow_app.toolkit.element import Element


@dataclass(frozen=True, eq=False)
class Pointer:
    """A mouse, finger or keyboard event in data coordinates.

    `kind` is "click" in click mode; "down", "move" and "up" in drag mode; "down" and "up" in draw
    mode. On "up", `path` is the whole (n, 2) stroke. `pixel` is a pixel's width in data units.
    """

    kind: str
    xy: NDArray[np.float64]
    path: NDArray[np.float64]
    pixel: float


@dataclass(frozen=True)
class Axes:
    """Grid lines, ticks and titles. With `log_y`, give the layers log₁₀ of their heights.

    `log_x` is for counts from zero: give the layers log₁₀(1 + count).
    """

    x: str = ""
    y: str = ""
    log_y: bool = False
    whole_x: bool = False
    log_x: bool = False


class Stage(Element):
    """Draws layers within `bounds`. It fills the height left in its card unless given `height`.

    `label` names the picture for screen readers and tests. With `equal`, a unit is as long on
    both axes. With `zoom`, the visitor can zoom and pan, until new `bounds` are drawn. With a
    `camera` it shows three dimensions and the visitor orbits them, and then it calls
    `on_turn(yaw=, pitch=)`. They are painted coarsely while they move slowly, unless `sharp`.
    """

    def __init__(
        self,
        label: str,
        bounds: Bounds = (0, 1, 0, 1),
        *,
        equal: bool = True,
        axes: Axes | None = None,
        zoom: bool = True,
        height: int | None = None,
        help: str = "",
        look: str = "",
        camera: Camera | None = None,
        sharp: bool = False,
    ) -> None:
        props = {"label": label, "help": help, "height": height, "look": look, "pointer": None}
        props |= {"zoom": zoom, "sharp": sharp}
        super().__init__("stage", (), self._hear, equal=equal, axes=axes and vars(axes), **props)
        self.bounds = WINDOW if camera else bounds
        self.on_shown = self._send_all
        self.on_turn: Callable[..., object] | None = None
        self._home = camera
        self._turn: tuple[float, float] | None = None
        self.spins_on_arrival: Callable[[], bool] = bool
        self._layers: dict[str, list[Layer]] = {}
        self._on_pointer: Callable[[Pointer], object] | None = None
        self._then: Callable[[], object] | None = None
        self._serial = 0
        self._hold = 0.0

    def draw(
        self,
        *,
        bounds: Bounds | None = None,
        keep_zoom: bool = False,
        seconds: float = 0,
        hold: float = 0,
        then: Callable[[], object] | None = None,
        **layers: Layer | Sequence[Layer] | None,
    ) -> None:
        """Replace the layers of these names, or remove them with None. The others stay.

        Over `seconds`, points and segments glide to their new places and other layers fade.
        `then` is called when the browser has shown that and waited `hold` seconds more, unless a
        later `then` has replaced it. A tab that is hidden does not answer until it is shown.
        `keep_zoom` is for bounds that change with each frame of the same thing.
        """
        unzoom = bounds is not None and tuple(bounds) != tuple(self.bounds) and not keep_zoom
        self.bounds = bounds or self.bounds
        changed = {
            name: [layer] if isinstance(layer, Layer) else list(layer or ())
            for name, layer in layers.items()
            if layer or self._layers.get(name)
        }
        self._layers |= changed
        if then is not None:
            self._then, self._hold = then, hold
            self._serial += 1
        self._send_layers(changed, seconds, receipt=then is not None, unzoom=unzoom)

    def reset_zoom(self) -> None:
        """Show the whole of `bounds` again."""
        self._send_layers({}, 0, receipt=False, unzoom=True)

    @property
    def camera(self) -> Camera | None:
        """The camera as the visitor has turned it."""
        if self._home is None or self._turn is None:
            return self._home
        return replace(self._home, yaw=self._turn[0], pitch=self._turn[1])

    def set_camera(self, camera: Camera | None) -> None:
        """Show three dimensions, or two. A reset returns to this camera's angles."""
        if camera == self._home:
            return
        if camera is not None and self._home is None:
            self.bounds = WINDOW
        unzoom, self._home = (camera is None) != (self._home is None), camera
        if camera is not None and self._turn == (camera.yaw, camera.pitch):
            self._turn = None
            self._send_layers({}, 0, receipt=False, unzoom=unzoom, turn=None)
        else:
            self._send_layers({}, 0, receipt=False, unzoom=unzoom)

    def turn(self, yaw: float, pitch: float) -> None:
        """Orbit to these angles, as the visitor might."""
        # If these came from the visitor, they may have turned it on since.
        if self.camera is not None and (yaw, pitch) == (self.camera.yaw, self.camera.pitch):
            return
        at_home = self._home is not None and (yaw, pitch) == (self._home.yaw, self._home.pitch)
        self._turn = None if at_home else (yaw, pitch)
        self._send_layers({}, 0, receipt=False, turn=self._turn)

    def spin(self) -> None:
        """Go round once, slowly, until the visitor takes hold. During a spin, stop."""
        self._send_layers({}, 0, receipt=False, spin=True)

    def tile(self, label: str = "", caption: str = "") -> Tile:
        """What is on show and from which side, for a picture of it."""
        return Tile(label, self.layers_except(), self.bounds, caption, self.camera)

    def layers_except(self, names: Collection[str] = ()) -> list[Layer]:
        """The layers on show, for a picture of them."""
        return [one for name, group in self._layers.items() if name not in names for one in group]

    def set_axes(self, axes: Axes | None, *, equal: bool = True) -> None:
        self.update(axes=axes and vars(axes), equal=equal)

    def listen(
        self, mode: str | None, on_pointer: Callable[[Pointer], object] | None = None
    ) -> None:
        """Report the pointer in mode "click", "drag" or "draw" (which echoes ink), or stop."""
        self._on_pointer = on_pointer
        self.update(pointer=mode)

    def _send_layers(
        self, layers: dict[str, list[Layer]], seconds: float, *, receipt: bool, **more: Any
    ) -> None:
        if self.surface is None:
            return
        self.send(
            layers={name: encode(group) for name, group in layers.items()},
            bounds=self.bounds,
            camera=self._home and vars(self._home),
            seconds=seconds,
            hold=self._hold,
            serial=self._serial if receipt else None,
            **more,
        )

    def _send_all(self) -> None:
        orbit = {"turn": self._turn, "spin": self.spins_on_arrival()}
        self.spins_on_arrival = bool
        self._send_layers(self._layers, 0, receipt=self._then is not None, **orbit)

    def _hear(self, message: dict[str, Any]) -> None:
        if "turn" in message:
            self._hear_turn(message["turn"], spinning=bool(message["spinning"]))
        elif message.get("drawn") == self._serial and self._then is not None:
            then, self._then = self._then, None
            then()
        elif "pointer" in message and self._on_pointer is not None:
            xy = np.array([message["x"], message["y"]], dtype=np.float64)
            path = np.array(message["path"], dtype=np.float64).reshape(-1, 2)
            self._on_pointer(Pointer(message["pointer"], xy, path, float(message["pixel"])))

    def _hear_turn(self, angles: Sequence[float] | None, *, spinning: bool) -> None:
        self._turn = None
        if angles is not None:
            yaw, pitch = np.nan_to_num(np.array(angles, dtype=np.float64)).tolist()
            digits = 6 if self._home and self._home.gearing < 1 else 1
            yaw, pitch = (yaw + 180) % 360 - 180, min(max(pitch, -90), 90)
            self._turn = round(yaw, digits), round(pitch, digits)
        if self.on_turn is not None and (camera := self.camera) is not None and not spinning:
            self.on_turn(yaw=camera.yaw, pitch=camera.pitch)
