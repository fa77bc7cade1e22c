"""Thumbnails and small multiples: any number of still pictures for the price of one element."""

import json
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from baryflow_app.canvas.layers import Bounds, Layer, encode
from baryflow_app.canvas.space import Camera
from baryflow_app.toolkit.element import Element


@dataclass(frozen=True, eq=False)
class Tile:
    """One picture, its layers drawn in order at equal aspect. Without layers it is a blank.

    With a `camera`, `bounds` is a window on what that sees, such as `space.WINDOW`.
    """

    label: str
    layers: Sequence[Layer] = ()
    bounds: Bounds = (-0.5, 27.5, -0.5, 27.5)
    caption: str = ""
    camera: Camera | None = None

    @cached_property
    def encoded(self) -> str:
        camera = self.camera and vars(self.camera)
        # Each layer has it too, so that `paintLayer` can paint a tile's balls on their own.
        layers = [layer | {"camera": camera} for layer in encode(self.layers)]
        return json.dumps(vars(self) | {"layers": layers, "camera": camera})


class Gallery(Element):
    """A grid of tiles, which are buttons if `on_click` is given; it gets the tile's position.

    `aspect` is a tile's width over its height. `dense` packs them and leaves out the labels.
    `halved` gives a phone half as many columns.
    """

    def __init__(
        self,
        label: str,
        tiles: Sequence[Tile] = (),
        *,
        columns: int,
        on_click: Callable[[int], object] | None = None,
        help: str = "",
        aspect: float = 1,
        dense: bool = False,
        halved: bool = False,
    ) -> None:
        super().__init__(
            "gallery",
            receive=on_click and (lambda message: on_click(int(message["position"]))),
            label=label,
            help=help,
            clickable=on_click is not None,
            look=" ".join(["dense"] * dense + ["halved"] * halved),
            columns=columns,
            aspect=aspect,
            tiles=[tile.encoded for tile in tiles],
            selected=None,
            dimmed=[],
        )

    def show(self, tiles: Sequence[Tile]) -> None:
        self.update(tiles=[tile.encoded for tile in tiles])

    def mark(self, selected: int | None = None, dimmed: Collection[int] = ()) -> None:
        """Highlight one tile, and fade some."""
        self.update(selected=selected, dimmed=[int(position) for position in dimmed])
