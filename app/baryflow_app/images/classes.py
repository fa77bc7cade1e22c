"""Samples of the bundled image classes, and their barycenters, shared between visitors."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import baryflow as bf
from baryflow_app.runtime.cache import CACHE
from baryflow_app.runtime.job import Task
from baryflow_datasets import fashion_mnist, mnist

COLLECTIONS = {"mnist": mnist, "fashion": fashion_mnist}
# Past this tolerance the particles move by less than a picture can show.
_PICTURE_TOL = 1e-6


@dataclass(frozen=True)
class Prototype:
    """A class's barycenter and its objective."""

    points: NDArray[np.float64]
    objective: float


@dataclass(frozen=True)
class ImageSample:
    """The first `count` images of one class in the order that `seed` shuffles, less `omitted`."""

    collection: str
    label: int
    count: int
    seed: int = 0
    omitted: tuple[int, ...] = ()

    @property
    def class_name(self) -> str:
        return COLLECTIONS[self.collection]().class_names[self.label]

    def images(self) -> NDArray[np.uint8]:
        source = COLLECTIONS[self.collection]()
        members = np.flatnonzero(source.labels == self.label)
        chosen = np.random.default_rng([self.seed, self.label]).permutation(members)[: self.count]
        return source.data[np.delete(chosen, self.omitted)]

    def measures(self) -> tuple[bf.Measure, ...]:
        return tuple(map(bf.Measure.from_image, self.images()))

    def prototype(self, support_size: int, task: Task) -> Prototype:
        """Solve for the barycenter on a worker, unless it is cached."""

        def solve() -> Prototype:
            run = bf.flow(
                self.measures(), support_size, tol=_PICTURE_TOL, accelerate=True, n_jobs=1
            )
            task.on_cancel(run.cancel)
            state = deque(run, maxlen=1)[0]
            return Prototype(state.points, state.objective)

        return CACHE.fetch((self, support_size), solve)
