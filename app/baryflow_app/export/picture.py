"""Pictures of layers as files. The browser paints them, with the stage's own painter."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from baryflow_app.canvas.gallery import Tile
from baryflow_app.canvas.stage import Axes
from baryflow_app.toolkit.element import Element

_LONGEST_NAME = 22


@dataclass(frozen=True, eq=False)
class Picture:
    """One tile or a grid of them, under a `caption` and over a `legend` of (name, colour).

    `size` is in the stage's pixels, and a PNG has twice as many each way.
    """

    tiles: Sequence[Tile]
    columns: int = 1
    caption: str = ""
    legend: Sequence[tuple[str, str]] = ()
    axes: Axes | None = None
    equal: bool = True
    size: tuple[int, int] = (800, 600)

    def encode(self) -> dict[str, Any]:
        """The picture as JSON for `static/picture.js`."""
        legend = [
            (name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…", color)
            for name, color in self.legend
        ]
        tiles, axes = [tile.encoded for tile in self.tiles], self.axes and vars(self.axes)
        return vars(self) | {"tiles": tiles, "axes": axes, "legend": legend, "shots": []}


class Printer(Element):
    """Paints off screen, in the theme around it. It shows only its `objects`."""

    def __init__(self) -> None:
        super().__init__("printer", receive=lambda _: None)

    def save_png(self, name: str, picture: Picture | dict[str, Any]) -> None:
        """Have the browser download a picture, which may be encoded already."""
        self.send(name=name, picture=picture.encode() if isinstance(picture, Picture) else picture)
