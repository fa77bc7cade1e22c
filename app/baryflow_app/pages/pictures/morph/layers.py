"""Ink on paper. The paper is light in both themes, or a photograph would be its negative."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PIL import ImageColor

from baryflow_app.blend.geometry import Floats
from baryflow_app.canvas.layers import Bounds, Layer, Photo
from baryflow_app.toolkit.theme import THEMES

# Room for the dots on the square's edge.
MARGIN = 0.03
WINDOW: Bounds = (-MARGIN, 1 + MARGIN, -MARGIN, 1 + MARGIN)

_PAPER = ImageColor.getrgb("#f6f5fb")
# The accent, deep enough for a photograph's shadows.
_VIOLET = ImageColor.getrgb("#34199f")
_BLACK = ImageColor.getrgb(THEMES["light"]["ink"])


@dataclass(frozen=True, eq=False)
class Stipple(Layer):
    """Thousands of equal dots on a sheet, whose ink covers `coverage` of a unit square.

    With `smooth`, each is spread over the room between it and its neighbours.
    """

    xy: ArrayLike
    coverage: float
    smooth: bool = False
    sheet: Bounds = WINDOW

    def _packed(self, values: dict[str, Any]) -> dict[str, Any]:
        # To the stage they are points, so that they glide.
        return super()._packed(values | {"kind": "points", "paper": _PAPER, "ink": _VIOLET})


def printed(ink: Floats) -> Photo:
    """A square of ink from 0 to 1, on the same sheet."""
    padded = np.pad(np.round(255 * ink.clip(0, 1)).astype(np.uint8), round(MARGIN * len(ink)))
    return Photo(np.linspace(_PAPER, _BLACK, 256).round().astype(np.uint8)[padded], WINDOW)
