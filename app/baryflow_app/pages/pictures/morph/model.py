"""The barycenter of grey pictures, and the tour of its weights."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import param

from baryflow.errors import InputError
from baryflow_app.blend.geometry import CORNERS, Floats, place_of
from baryflow_app.blend.tour import Tour, weight_stops
from baryflow_app.pages.pictures.model import Library, PictureBlend
from baryflow_app.pages.pictures.morph.ink import Ink, ink_of
from baryflow_app.pages.pictures.sources import Source
from baryflow_app.runtime.url import UrlState
from baryflow_datasets.photos import PHOTOS


def coverage(inks: Sequence[Ink]) -> float:
    """The share of the square that ink covers. It is one for all weights, as mass is conserved."""
    return float(np.mean([ink.sheet.mean() for ink in inks]))


def cross_fade(inks: Sequence[Ink], shares: Floats) -> Floats:
    """The pictures' weighted mean, with as much ink as their barycenter."""
    sheets = np.array([ink.sheet for ink in inks])
    return coverage(inks) * np.tensordot(shares / sheets.mean(axis=(1, 2)), sheets, 1)


def weight_grid(count: int) -> tuple[Floats, Floats]:
    """Evenly spaced weights over the handle's figure, and their places, one apart."""
    steps = 6 if count == 2 else 3
    ramp = np.column_stack([np.arange(steps, -1, -1), np.arange(steps + 1)]) / steps
    if count == 3:
        lattice = [(a, b, steps - a - b) for a in range(steps + 1) for b in range(steps + 1 - a)]
        shares = np.array(lattice) / steps
    else:
        shares = ramp if count == 2 else np.kron(ramp, ramp)
    places = steps * np.array([place_of(one) for one in shares])
    # A triangle's rows are set as far apart as its columns, so that squares do not overlap.
    return shares, places / (1, np.ptp(CORNERS[count][:, 1]) or 1)


class Morph(PictureBlend):
    offered = tuple(photo.name for photo in PHOTOS)
    names = param.String("butterfly,flower,shell")
    support_size = param.Integer(
        8000,
        bounds=(500, 20_000),
        label="Particles",
        doc="More particles draw finer detail, and take longer to settle.",
    )
    contrast = param.Number(
        1.5,
        bounds=(1, 4),
        step=0.1,
        label="Contrast",
        doc="Grey levels are raised to this power, which takes mass from a pale background.",
    )
    mass = param.Selector(
        objects={"Auto": "auto", "Dark": "dark", "Light": "light"},
        label="Mass",
        doc="Which pixels are heavy. Auto takes the dark ones, except on a black background.",
    )
    look = param.Selector(
        objects={"Stipple": "stipple", "Smooth": "smooth"},
        label="Look",
        doc="Draw each particle as a dot, or their density as a picture.",
    )

    def __init__(self, library: Library, url: UrlState) -> None:
        super().__init__(library)
        self.tour = Tour(
            self.blend,
            lambda: weight_stops(len(self.chosen)),
            lambda: tuple(self.blend.shares_of(len(self.chosen)).tolist()),
            self._weigh,
        )
        url.bind(self, "contrast", "mass", "look", pictures="names", m="support_size")
        url.bind(self.tour, weights="paused_at")
        if self.tour.playing:
            self.tour.restart()
        self.param.watch(self.reload, ["support_size", "contrast", "mass"])

    @property
    def particles(self) -> int:
        return self.support_size

    def reader(self) -> Callable[[Source], Ink]:
        return partial(ink_of, mass=self.mass, contrast=self.contrast, particles=self.particles)

    def choose(self, names: Sequence[str]) -> None:
        if list(names) != self.chosen:
            super().choose(names)
            self.tour.restart()

    def _weigh(self, weights: tuple[float, ...]) -> None:
        if len(weights) != len(self.chosen) or not any(weights):
            raise InputError(f"expected {len(self.chosen)} weights, not all zero")
        self.blend.weights = weights
