"""Three ways to say how far one handwritten digit is from another, as it slides away."""

from dataclasses import dataclass

import numpy as np
import param
from scipy.special import rel_entr

import baryflow as bf
from baryflow.checks import Floats
from baryflow_app.pages.lessons.foundations.model import Exercise
from baryflow_app.runtime.cache import CACHE
from baryflow_datasets.images import mnist

FARTHEST = 40
DISTANCES = ("Pixel distance", "KL", "W₂")
SPREAD_INK = 0.01
_DIGIT, _CANDIDATES = 3, 100


def digits() -> tuple[Floats, Floats]:
    """Two threes, each of mass one: the first, and the one whose pixels are most like its."""
    data = mnist()
    images = data.data[data.labels == _DIGIT][:_CANDIDATES].astype(np.float64)
    images /= images.sum(axis=(1, 2), keepdims=True)
    return images[0], images[1 + np.linalg.norm(images[1:] - images[0], axis=(1, 2)).argmin()]


def on_sheet(image: Floats, shift: int) -> Floats:
    """The image on paper that is wide enough for any shift."""
    return np.pad(image, ((0, 0), (shift, FARTHEST - shift)))


def _distances(still: Floats, slid: Floats) -> tuple[float, float, float]:
    smudged = ((1 - SPREAD_INK) * sheet + SPREAD_INK / sheet.size for sheet in (still, slid))
    mu, nu = (bf.Measure.from_image(sheet, mass="intensity") for sheet in (still, slid))
    pixels, divergence = np.linalg.norm(still - slid), rel_entr(*smudged).sum()
    return float(pixels), float(divergence), bf.wasserstein(mu, nu)


@dataclass(frozen=True, eq=False)
class Answer:
    """`sweep` has a row for each shift, with a column for each of `DISTANCES`."""

    shift: int
    still: Floats
    slid: Floats
    sweep: Floats

    @property
    def overlap(self) -> int:
        """How many pixels have ink of both digits."""
        return int(np.count_nonzero(on_sheet(self.still, 0) * on_sheet(self.slid, self.shift)))


def _sweep() -> tuple[Floats, Floats, Floats]:
    still, slid = digits()
    rows = [_distances(on_sheet(still, 0), on_sheet(slid, at)) for at in range(FARTHEST + 1)]
    return still, slid, np.array(rows)


class Compare(Exercise):
    SETTINGS = ("slide",)

    slide = param.Integer(
        10,
        bounds=(0, FARTHEST),
        label="Slide",
        doc="How far the orange digit is moved, in pixels.",
    )

    @staticmethod
    def solve(slide: int) -> Answer:
        return Answer(slide, *CACHE.fetch("lesson sliding digits", _sweep))
