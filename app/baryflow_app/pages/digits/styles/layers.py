"""How a style space is drawn, the same on the page and in its exports."""

import numpy as np

from baryflow.checks import Floats
from baryflow_app.canvas.gallery import Tile
from baryflow_app.canvas.layers import Bounds, Layer, Lines, Points, Raster, bounds_of
from baryflow_app.canvas.stage import Axes
from baryflow_app.images.conversion import WINDOWS
from baryflow_app.pages.digits.styles.model import Pose, along
from baryflow_app.pages.digits.styles.space import StyleSpace

# Each lies under its own place on a slider.
STRIP_SCORES = (-2.4, -1.2, 0.0, 1.2, 2.4)
_IMAGES_ACROSS = 15
# Two images this share of their width apart do not touch, thanks to their margins.
_SPACING = {"mnist": 0.68, "fashion": 0.92}
_CROWDED_SIZE = 0.55
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 49)).view(np.float64).reshape(-1, 2)


class Dissolve(Raster):
    """A raster that a stage fades into the next linearly, without paling halfway."""


class StyleMap:
    """The images at their first two scores. Where there is no room, they are small and faint."""

    def __init__(self, space: StyleSpace) -> None:
        self._images, self._places = space.images, space.transport.scores[:, :2]
        self.bounds = bounds_of(self._places, [(-2.3, -2.3), (2.3, 2.3)], margin=0.05)
        left, right, bottom, top = self.bounds
        self._room = max(right - left, top - bottom) / _IMAGES_ACROSS
        self._width = self._room / _SPACING[space.sample.collection]
        first, second = space.transport.shares[:2]
        self.axes = Axes(f"Style 1 · {first:.0%} of the variance", f"Style 2 · {second:.0%}")
        self._roomy = np.zeros(len(self._places), dtype=bool)
        # The outermost first, since they show the styles best.
        for image in np.argsort(-np.linalg.norm(self._places, axis=1)):
            gaps = self._gaps(self._places[image])
            self._roomy[image] = (gaps[self._roomy] > self._room).all()

    def image_at(self, place: Floats) -> int | None:
        """The nearest of the images that cover this place, if any does."""
        gaps = self._gaps(place) / np.where(self._roomy, 1, _CROWDED_SIZE)
        return int(gaps.argmin()) if gaps.min() <= self._width / 2 else None

    def images(self) -> list[Layer]:
        return [
            self._thumbnail(image, 1, "ink", 2)
            if roomy
            else self._thumbnail(image, _CROWDED_SIZE, "faint", 1)
            for image, roomy in enumerate(self._roomy)
        ]

    def marker(self, pose: Pose) -> tuple[list[Layer], list[Layer]]:
        """A handle at the pose, and its image enlarged over that if it has one."""
        place = [pose.scores[:2]]
        handle: list[Layer] = [
            Points(place, "accent", 18, opacity=0.2, depth=6),
            Points(place, "accent", 12, depth=7),
            Points(place, "surface", 8, depth=8),
        ]
        if pose.image is None:
            return handle, []
        disc = [place + 1.1 * self._room * _CIRCLE]
        return handle, [
            Lines(disc, "surface", 0, fill=1, depth=9),
            Lines(disc, "accent", 3, depth=9),
            self._thumbnail(pose.image, 1.3, "accent", 10),
        ]

    def _gaps(self, place: Floats) -> Floats:
        return np.abs(self._places - place).max(axis=1)

    def _thumbnail(self, image: int, size: float, color: str, depth: float) -> Layer:
        (x, y), half = self._places[image].tolist(), size * self._width / 2
        box = (x - half, x + half, y - half, y + half)
        return Raster(self._images[image], color, box, smooth=True, depth=depth)


def window(space: StyleSpace) -> Bounds:
    return WINDOWS[space.sample.collection]


def strips(space: StyleSpace, style: int, radius: float) -> tuple[list[Tile], list[Tile]]:
    """One style from extreme to extreme, as particles and as pixels."""
    particles, pixels = [], []
    for score in STRIP_SCORES:
        pose, name = along(style, score), f"Style {style + 1} at {score:g} σ".replace("-", "−")
        particles.append(Tile(name, [Points(pose.particles(space), radius=radius)], window(space)))
        pixels.append(Tile("Pixel PCA", [Raster(pose.pixels(space), peak=255)], window(space)))
    return particles, pixels
