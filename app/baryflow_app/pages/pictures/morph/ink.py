"""A picture as ink on a unit square, and as a measure."""

from dataclasses import dataclass

import numpy as np
from PIL import Image

import baryflow as bf
from baryflow.errors import InputError
from baryflow.io import ReadOptions, Suggestion, colour_levels
from baryflow_app.blend.geometry import Floats
from baryflow_app.pages.pictures.sources import Source
from baryflow_app.runtime.cache import CACHE

_SHEET_PIXELS, _MOST_PIXELS = 240, 400
# With fewer, the particles would line up on the pixels' grid.
_PIXELS_A_PARTICLE = 2.2
# Paler ink is dropped: it would be many pixels for next to no mass.
_PALEST = 0.04


@dataclass(frozen=True, eq=False)
class Ink:
    """`sheet` is the picture's ink from 0 to 1 on a square of pixels, top row first."""

    title: str
    sheet: Floats
    measure: bf.Measure


def ink_of(source: Source, *, mass: str, contrast: float, particles: int) -> Ink:
    """`mass` is "dark", "light" or "auto", and `contrast` the power to which levels are raised."""
    key = "ink", source.digest, source.subject, mass, contrast, particles
    sheet, measure = CACHE.fetch(key, lambda: _measure(source, mass, contrast, particles))
    return Ink(source.title, sheet, measure)


def _measure(
    source: Source, mass: str, contrast: float, particles: int
) -> tuple[Floats, bf.Measure]:
    picture = source.preview.crop(source.subject)
    ink = _stretch(_levels(picture, mass)) ** contrast
    sheet = _on_square(ink, _SHEET_PIXELS)
    if not sheet.any():
        which = "ink" if mass == "auto" else f"{mass} part"
        raise InputError(f"{source.title} has no {which} to take as mass.")
    wanted = _SHEET_PIXELS * np.sqrt(_PIXELS_A_PARTICLE * particles / np.count_nonzero(sheet))
    side = min(round(wanted), _MOST_PIXELS)
    pixels = bf.Measure.from_image(_on_square(ink, side), mass="intensity")
    return sheet, bf.Measure((pixels.points + 0.5) / side, pixels.masses)


def _levels(picture: Image.Image, mass: str) -> Floats:
    pixels = np.asarray(picture.convert("RGBa")) / 255
    if mass == "auto":
        levels, remarks = colour_levels(pixels, ReadOptions(mass="intensity"))
        # With no plain background it is a photograph, whose light parts would draw a negative.
        if not isinstance(remarks[0], Suggestion):
            return levels
    side = "light" if mass == "light" else "dark"
    return colour_levels(pixels, ReadOptions(mass="intensity", foreground=side))[0]


def _stretch(levels: Floats) -> Floats:
    """From 0 to 1, ignoring the few most extreme pixels."""
    low = np.quantile(levels, 0.02)
    if not (levels > low).any():
        low = levels.min()
    inked = levels[levels > low]
    high = np.quantile(inked, 0.99) if inked.size else np.inf
    return np.clip((levels - low) / (high - low), 0, 1)


def _on_square(ink: Floats, side: int) -> Floats:
    height, width = (max(round(extent * side / max(ink.shape)), 1) for extent in ink.shape)
    scaled = Image.fromarray(ink.astype(np.float32)).resize(
        (width, height), Image.Resampling.BILINEAR
    )
    square, top, left = np.zeros((side, side)), (side - height) // 2, (side - width) // 2
    square[top : top + height, left : left + width] = np.asarray(scaled)
    return np.clip((square / (square.max() or 1) - _PALEST) / (1 - _PALEST), 0, 1)
