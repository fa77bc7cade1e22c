"""A flow in three dimensions: the box around its inputs, and they and the particles as balls."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from baryflow import Measure
from baryflow.checks import Floats
from baryflow.errors import shortened
from baryflow_app.canvas.density import contours
from baryflow_app.canvas.layers import Labels, Layer, Lines
from baryflow_app.canvas.space import WINDOW, Balls, Camera, box
from baryflow_app.flow.display import Room
from baryflow_app.flow.inputs import Input
from baryflow_app.toolkit.text import number

# All are lit and painted afresh in each frame.
_MOST_BALLS = 6000


class RoomView:
    """Makes the layers of a room, and holds the `camera` that sees all of it."""

    window = WINDOW

    def __init__(self, room: Room) -> None:
        self.low, self.high, self.titles = room.low, room.high, room.titles
        self.camera = Camera.around([room.low, room.high], floor=float(room.low[2]))

    def walls(self) -> list[Layer]:
        """The box, with each axis' title and range beside an edge that faces the camera at rest."""
        (left, front, bottom), (right, _, top) = self.low, self.high
        (x, y, _), gap = self.camera.centre, 0.06 * self.camera.radius
        places = [(x, front - gap, bottom - gap), (right + 3 * gap, y, bottom - gap)]
        places.append((left, front, top + gap))
        texts = [
            f"{shortened(title)[:24]}: {_span(low, high)}"
            for title, low, high in zip(self.titles, self.low, self.high, strict=True)
        ]
        return [box(self.low, self.high), Labels(places, texts, depth=14)]

    def input_balls(
        self, inputs: Sequence[Input], used: dict[Input, Floats] | None = None
    ) -> list[Layer]:
        """Balls whose volume is their mass, small enough to see the particles between them.

        Of a point that is not `used` whole, the rest is a small grey ball.
        """
        measures = [(measure, one.color) for one in inputs for measure in one.measures]
        limit = max(_MOST_BALLS // len(measures), 30)
        layers: list[Layer] = []
        shares, end = np.concatenate([*used.values()]) if used else None, 0
        for measure, color in measures:
            start, end = end, end + len(measure)
            kept = np.flatnonzero(measure.masses)
            if len(kept) > limit:
                kept = np.random.default_rng(0).choice(kept, limit, replace=False)
            sizes = np.cbrt(measure.masses[kept] / measure.masses[kept].mean()).clip(0.4, 2.5)
            radii = 0.6 * self._radius(len(kept)) * sizes
            if shares is not None:
                share = shares[start + kept]
                rest = 0.6 * radii * np.cbrt(1 - share)
                layers.append(Balls(measure.points[kept], "faint", rest, shading=0.3, depth=0))
                radii = radii * np.cbrt(share)
            layers.append(Balls(measure.points[kept], color, radii, shading=0.7, depth=0))
        return layers

    def particle_balls(self, points: Floats, masses: Floats, trail: dict[str, int]) -> Balls:
        """The same for the particles."""
        radii = self._radius(len(points)) * np.cbrt(masses * len(points)).clip(min=0.3)
        return Balls(points, "accent", radii, shading=0.8, trail=trail, depth=10)

    def floor_contours(self, points: Floats, masses: Floats, smoothing: float) -> list[Lines]:
        """The density of the first two coordinates, drawn on the floor."""
        least = 0.008 * self.camera.radius
        flat = contours(Measure(points[:, :2], masses), smoothing=smoothing, least=least)
        return [
            replace(lines, paths=[np.insert(path, 2, self.low[2], axis=1) for path in lines.paths])
            for lines in flat
        ]

    def _radius(self, count: int) -> float:
        return float(self.camera.radius * min(0.09 * count**-0.25, 0.04))


def _span(low: float, high: float) -> str:
    """With as many digits as tell the two ends apart."""
    digits = next((at for at in range(3, 16) if number(low, at) != number(high, at)), 3)
    return f"{number(low, digits)} to {number(high, digits)}".replace("-", "−")
