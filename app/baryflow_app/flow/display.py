"""How a flow is drawn. Changing any of this only redraws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import param
from numpy.typing import NDArray

from baryflow.measure import FLAT, Circle, Space
from baryflow_app.runtime.url import UrlState

Projection = Callable[[NDArray[np.float64]], NDArray[np.float64]]


def on_surface(space: Space, points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Where points lie on a globe, or on a dial that runs clockwise from the top."""
    vectors = space.embed(points)
    return vectors[:, ::-1] if isinstance(space, Circle) else vectors


@dataclass(frozen=True, eq=False)
class Room:
    """A box in three dimensions, from `low` to `high`, whose axes have these `titles`."""

    low: NDArray[np.float64]
    high: NDArray[np.float64]
    titles: Sequence[str]


class Display(param.Parameterized):
    """The toggles under a stage, and the window on the data."""

    inputs = param.Boolean(True, label="Inputs", doc="Show the measures being averaged.")
    trails = param.Boolean(label="Trails", doc="Show the path each particle has taken.")
    arrows = param.Boolean(
        label="Velocity", doc="Draw an arrow from each particle to the average of its targets."
    )
    density = param.Boolean(
        label="Density", doc="Show a kernel density estimate of the particles, with contours."
    )
    bandwidth = param.Number(
        0.5,
        bounds=(0.2, 2),
        step=0.05,
        label="Bandwidth",
        doc="How much the density is smoothed, as a multiple of Scott's rule.",
    )
    followed = param.Integer(-1, bounds=(-1, 1999), doc="The particle followed alone, or -1.")
    projection = param.Callable(doc="Maps (n, d) points to the (n, 2) drawn; else the first two.")
    bounds = param.Parameter(doc="A fixed window (left, right, bottom, top); else the inputs fit.")
    room = param.ClassSelector(class_=Room, doc="Shows three-dimensional inputs as they are.")
    space = param.Parameter(FLAT, doc="That of the inputs, which the stage keeps up to date.")

    def bind_url(self, url: UrlState) -> None:
        """Put the toggles in the URL, under the keys that every page uses for them."""
        url.bind(self, "inputs", "trails", "arrows", "density", "bandwidth", follow="followed")

    def project(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Where points are drawn. One-dimensional points lie on the horizontal axis."""
        if self.space is not FLAT:
            return on_surface(self.space, points)
        if self.room is not None:
            return points
        if self.projection is not None:
            return self.projection(points)
        if points.shape[1] == 1:
            return np.column_stack([points, np.zeros(len(points))])
        return points[:, :2]
