"""A canvas of named layers that the browser moves smoothly, and that reports the pointer."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baryflow_app.canvas.layers import Bounds, Layer, encode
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
    """Grid lines, ticks and titles. With `log_y`, give the layers log₁₀ of their heights."""

    x: str = ""
    y: str = ""
    log_y: bool = False
    whole_x: bool = False


class Stage(Element):
    """Draws layers within `bounds`. It fills the height left in its card unless given `height`.

    `label` names the picture for screen readers and tests. With `equal`, a unit is as long on
    both axes. With `zoom`, the visitor can zoom and pan, until new `bounds` are drawn.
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
    ) -> None:
        props = {"label": label, "help": help, "height": height, "look": look, "pointer": None}
        props["zoom"] = zoom
        super().__init__("stage", (), self._hear, equal=equal, axes=axes and vars(axes), **props)
        self.bounds = bounds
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
        self, layers: dict[str, list[Layer]], seconds: float, *, receipt: bool, unzoom: bool = False
    ) -> None:
        if self.surface is None:
            return
        self.send(
            layers={name: encode(group) for name, group in layers.items()},
            bounds=self.bounds,
            unzoom=unzoom,
            seconds=seconds,
            hold=self._hold,
            serial=self._serial if receipt else None,
        )

    def _hear(self, message: dict[str, Any]) -> None:
        if "ready" in message:
            self._send_layers(self._layers, 0, receipt=self._then is not None)
        elif message.get("drawn") == self._serial and self._then is not None:
            then, self._then = self._then, None
            then()
        elif "pointer" in message and self._on_pointer is not None:
            xy = np.array([message["x"], message["y"]], dtype=np.float64)
            path = np.array(message["path"], dtype=np.float64).reshape(-1, 2)
            self._on_pointer(Pointer(message["pointer"], xy, path, float(message["pixel"])))
