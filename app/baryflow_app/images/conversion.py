"""How an image becomes a measure: its pixels, their histogram with Otsu's threshold, the cloud."""

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

from baryflow.measure import foreground_points, otsu_threshold
from baryflow_app.canvas.layers import Bounds, Labels, Lines, Points, Raster
from baryflow_app.canvas.stage import Axes, Stage
from baryflow_app.flow.inputs import input_color
from baryflow_app.toolkit.element import Element
from baryflow_app.toolkit.layout import column, grid
from baryflow_app.toolkit.text import Text

IMAGE_BOUNDS: Bounds = (-0.5, 27.5, -0.5, 27.5)
# Digits leave a margin in their images, and clothes fill them.
WINDOWS: dict[str, Bounds] = {"mnist": (1, 27, 0, 26), "fashion": (-1.5, 28.5, -1.5, 28.5)}
_BIN_WIDTH = 8
# Bars are as high as log₁₀ of their count, so they start below zero for a count of one to show.
_FLOOR, _CEILING = -0.25, 3.2


def rectangle(left: float, right: float, bottom: float, top: float) -> list[tuple[float, float]]:
    """A closed path for a `Lines` layer."""
    return [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]


def _bars(intensities: NDArray[np.uint8], threshold: float, color: str) -> Lines:
    # The bins have an edge at the threshold, so that none holds both kinds of pixel.
    edges = np.arange((threshold + 0.5) % _BIN_WIDTH - _BIN_WIDTH, 264, _BIN_WIDTH)
    counts, _ = np.histogram(intensities, edges)
    bars = [
        rectangle(left + 0.6, left + _BIN_WIDTH - 0.6, _FLOOR, np.log10(count))
        for left, count in zip(edges, counts, strict=False)
        if count
    ]
    return Lines(bars, color, 0, fill=0.9)


class Conversion:
    """Three pictures side by side in `element`, each over a sentence about it."""

    def __init__(self) -> None:
        self._raster = Stage("Pixels", IMAGE_BOUNDS)
        self._histogram = Stage(
            "Intensity histogram",
            (-8, 263, _FLOOR, _CEILING),
            equal=False,
            axes=Axes("Intensity", "Pixels", log_y=True),
        )
        self._cloud = Stage("Point cloud", IMAGE_BOUNDS)
        self._notes = [Text(look="note") for _ in range(3)]
        titles = ("1 · Pixels", "2 · Otsu’s threshold", "3 · A measure")
        stages = (self._raster, self._histogram, self._cloud)
        steps = [
            column(Text(Markup("<b>{}</b>").format(title)), stage, note)
            for title, stage, note in zip(titles, stages, self._notes, strict=True)
        ]
        self.element: Element = grid(*steps, widths=(1, 1, 1), grow=True)

    def show(self, image: NDArray[np.uint8]) -> None:
        threshold, points = otsu_threshold(image), foreground_points(image)
        edges = np.arange(29) - 0.5
        rules = [[(at, -0.5), (at, 27.5)] for at in edges]
        lattice = Lines([*rules, *np.flip(rules, axis=2)], "grid", 1, depth=0)
        self._raster.draw(lattice=lattice, image=Raster(image, peak=255))
        self._histogram.draw(
            bars=[
                _bars(image[image <= threshold], threshold, "faint"),
                _bars(image[image > threshold], threshold, input_color(0)),
            ],
            threshold=[
                Lines([[(threshold + 0.5, _FLOOR), (threshold + 0.5, 2.8)]], dashed=True),
                Labels([(threshold, 2.95)], [f"{threshold:.0f}"], "ink"),
            ],
        )
        self._cloud.draw(seconds=0.4, lattice=lattice, points=Points(points, input_color(0), 6))
        notes = (
            f"28 × 28 intensities from 0 to 255. {np.count_nonzero(image)} of them are above zero.",
            f"Cutting at {threshold:.0f} leaves the least variance within the two sides.",
            f"The {len(points)} pixels above the cut become points of mass 1/{len(points)} each.",
        )
        for text, note in zip(self._notes, notes, strict=True):
            text.show(note)
