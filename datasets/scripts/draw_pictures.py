"""Draw the three bundled pictures that come from formulas. Each gives ink from 0 to 1.

All three fill about the same disc, so that every blend of them is one rounded figure.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Floats = NDArray[np.float64]

TARGET = Path(__file__).resolve().parents[1] / "baryflow_datasets" / "data" / "photos"
PIXELS, OVERSAMPLING = 400, 3


def flower(x: Floats, y: Floats) -> Floats:
    radius, angle = np.hypot(x, y), np.arctan2(x, y)
    across = np.abs((angle * 12 / (2 * np.pi) + 0.5) % 1 - 0.5)
    along = np.clip((radius - 0.3) / 0.68, 0, 1)
    width = 0.43 * np.sqrt(1 - along**3.5)
    petals = (radius > 0.3) * (across < width) * (1 - 0.4 * along)
    return np.where(radius < 0.24, 1, petals)


def shell(x: Floats, y: Floats) -> Floats:
    x, y, growth = x + 0.17, y + 0.12, np.log(2.3)
    turn = np.arctan2(-y, x) / (2 * np.pi) % 1
    depth = np.log(np.hypot(x, y) / 1.12) / growth - turn + 1
    whorl, outward = np.floor(depth), depth % 1
    chamber = 14 * (whorl + turn) + 2.4 * (outward - 0.6) ** 2
    inside = (whorl < 0) & (chamber < 0) & (chamber % 1 > 0.16) & (outward > 0.1)
    ink = inside * (0.6 + 0.4 * outward)
    return np.where(np.hypot(x, y) < 0.06, 1, ink)


def butterfly(x: Floats, y: Floats) -> Floats:
    x, ink = np.abs(x), np.zeros_like(x)
    radius, angle = np.hypot(x, y), np.degrees(np.arctan2(y, x))
    for middle, spread, length in ((36, 38, 1.13), (-42, 37, 0.93)):
        edge = length * np.clip(1 - ((angle - middle) / spread) ** 2, 1e-9, 1) ** 0.36
        spot = np.abs(x + 1j * y - 0.68 * length * np.exp(1j * np.radians(middle))) / length
        wing = (radius < edge) * (x > 0.11) * (0.6 + 0.4 * (radius / edge) ** 3)
        ink += np.where(spot < 0.07, 1, wing * (spot > 0.14))
    body = (x / 0.07) ** 2 + ((y + 0.08) / 0.46) ** 2 < 1
    feelers = (np.abs(x - 0.02 - 0.8 * (y - 0.35) ** 2) < 0.014) & (np.abs(y - 0.6) < 0.25)
    return np.where(body | feelers, 1, ink)


DRAWINGS = butterfly, flower, shell


def picture_of(draw: Callable[[Floats, Floats], Floats]) -> Image.Image:
    axis = np.linspace(-1, 1, PIXELS * OVERSAMPLING)
    levels = np.round(255 * (1 - draw(*np.meshgrid(axis, -axis)))).astype(np.uint8)
    return Image.fromarray(levels).reduce(OVERSAMPLING)


def main() -> None:
    for draw in DRAWINGS:
        path = TARGET / f"{draw.__name__}.webp"
        picture_of(draw).save(path, lossless=True, quality=100)
        print(f"{path}: {path.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
