"""The principal components of a sample of images, under transport and pixel by pixel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.decomposition import PCA

import baryflow as bf
from baryflow.checks import Floats
from baryflow.errors import InputError
from baryflow_app.images.classes import ImageSample
from baryflow_app.runtime.cache import CACHE
from baryflow_app.runtime.job import Task

STYLES = 4
# Enough to fill a stroke, and few enough that a fit holds a shared worker only briefly.
PARTICLES = 300


@dataclass(frozen=True, eq=False)
class Components:
    """A linear model of particles or of pixels, in units of one standard deviation."""

    mean: Floats
    steps: Floats
    shares: Floats
    scores: Floats

    def at(self, scores: ArrayLike) -> Floats:
        return self.mean + np.tensordot(np.asarray(scores, np.float64), self.steps, axes=1)

    def turned(self, leanings: Floats) -> "Components":
        """The same model, with each component reversed whose leaning is negative."""
        signs = np.where(leanings < 0, -1, 1)
        return Components(self.mean, (self.steps.T * signs).T, self.shares, self.scores * signs)


@dataclass(frozen=True, eq=False)
class StyleSpace:
    """Both models of a sample. `targets` is where each image sends the barycenter's particles."""

    sample: ImageSample
    images: NDArray[np.uint8]
    targets: Floats
    transport: Components
    pixels: Components

    @property
    def numbers(self) -> list[int]:
        """What the page calls each image: its place in the sample, counting those left out."""
        return [at + 1 for at in range(self.sample.count) if at not in self.sample.omitted]


def style_space(sample: ImageSample, task: Task) -> StyleSpace:
    """Fit both models on a worker, unless they are cached."""
    return CACHE.fetch(("styles", sample), lambda: _fit(sample, task))


def _fit(sample: ImageSample, task: Task) -> StyleSpace:
    images = sample.images()
    if len(images) <= STYLES:
        raise InputError(f"{STYLES} styles need at least {STYLES + 1} images.")
    task.progress(0, 3, "Still settling")
    # Grey levels as mass, since pixel PCA sees them too and a threshold loses dark clothes.
    measures = [bf.Measure.from_image(image, mass="intensity") for image in images]
    tangent = bf.TangentPCA(STYLES, PARTICLES, n_jobs=1)
    scores = tangent.fit_transform(measures)
    task.progress(2, 3, "Still settling")
    targets = tangent.targets(measures)
    transport = _standardised(tangent, scores, tangent.mean_.shape)
    plain = PCA(STYLES, svd_solver="full")
    scores = plain.fit_transform(images.reshape(len(images), -1).astype(np.float64))
    pixels = _standardised(plain, scores, images.shape[1:])

    # A component's sign is arbitrary. Point each towards wider, taller or leaning right, so that
    # leaving an image out does not mirror the map, and point its pixel twin the same way.
    offsets = transport.mean - transport.mean.mean(axis=0)
    transport = transport.turned(np.einsum("sik,il->s", transport.steps, offsets))
    pixels = pixels.turned((pixels.scores * transport.scores).sum(axis=0))
    return StyleSpace(sample, images, targets, transport, pixels)


def _standardised(model: bf.TangentPCA | PCA, scores: Floats, shape: tuple[int, ...]) -> Components:
    deviations = np.sqrt(model.explained_variance_)
    steps = (model.components_.T * deviations).T.reshape(STYLES, *shape)
    mean = model.mean_.reshape(shape)
    return Components(mean, steps, model.explained_variance_ratio_, scores / deviations)
