"""How inputs and particles are drawn, the same on every page."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from baryflow_app.canvas.gallery import Tile
from baryflow_app.canvas.layers import Bounds, Layer, Points, Raster, bounds_of
from baryflow_app.flow.display import Projection
from baryflow_app.flow.inputs import Input, merged
from baryflow_app.flow.pixels import as_picture

_MAX_DRAWN = 24_000
LEFT_OUT_OPACITY = 0.17

# For each input, the share of each of its points that a trimmed flow uses.
Kept = dict[Input, NDArray[np.float64]]


def particle_radius(count: int) -> float:
    """A radius in pixels at which this many particles are distinct but not lost."""
    return float(np.clip(13 * count**-0.25, 1.8, 7))


def particle_radii(masses: NDArray[np.float64], support_size: int) -> float | NDArray[np.float64]:
    """Radii that make a particle's area its mass, down to the least that can be seen."""
    radii = np.maximum(particle_radius(support_size) * np.sqrt(masses * support_size), 0.9)
    return radii if np.ptp(radii) else float(radii[0])


def pooled(
    inputs: Sequence[Input], project: Projection, limit: int = _MAX_DRAWN, kept: Kept | None = None
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The distinct places of all the inputs' points, at most `limit`, and the mass at each.

    With `kept` the places are the same, and the masses are those that are kept.
    """
    points = np.vstack([project(source.support[0]) for source in inputs])
    masses = np.concatenate([source.support[1] for source in inputs])
    drawn = np.flatnonzero(masses)
    if len(drawn) > limit:
        drawn = np.random.default_rng(0).choice(drawn, limit, replace=False)
    if kept:
        masses = np.concatenate([source.scaled(kept[source]) for source in inputs])
    return merged(points[drawn], masses[drawn])


def input_layers(
    inputs: Sequence[Input], project: Projection, kept: Kept | None = None
) -> list[Layer]:
    """Dots whose area is their mass, or for a grey picture, pixels whose opacity is.

    Groups of images fall on the same pixels, so they merge into one quiet halftone on which the
    particles stand out. What is not `kept` is faded.
    """

    def dots(
        whole: Points, sources: list[Input], masses: NDArray[np.float64], limit: int
    ) -> list[Layer]:
        if not kept:
            return [whole]
        shares = pooled(sources, project, limit, kept)[1] / masses
        pale = replace(whole, opacity=LEFT_OUT_OPACITY)
        return [pale, replace(whole, radius=whole.radius * np.sqrt(shares))]

    singles = [source for source in inputs if len(source.measures) == 1]
    groups = [source for source in inputs if len(source.measures) > 1]
    layers: list[Layer] = []
    if groups:
        places, masses = pooled(groups, project)
        radii = (7.5 if len(places) < 800 else 2) * np.sqrt(masses / masses.max())
        layers += dots(
            Points(places, "faint", radii, opacity=0.42, depth=0), groups, masses, _MAX_DRAWN
        )
    pictures = {
        source: picture
        for source in singles
        if (only := source.measures[0]).dimension == 2
        and only.space == "flat"
        and (picture := as_picture(project(only.points), only.masses))
    }
    for source, (image, bounds) in pictures.items():
        # Pictures that lie on each other share the ink, so that all of them show.
        pile = sum(_holds_centre(other, bounds) for _, other in pictures.values())
        peak, only = image.max(), source.measures[0]
        if kept:
            faded = only.masses * kept[source].clip(LEFT_OUT_OPACITY)
            image, bounds = as_picture(project(only.points), faded) or (image, bounds)
        layers.append(Raster(image, source.color, bounds, peak, opacity=pile**-0.6, depth=0))
    for source in singles:
        if source in pictures:
            continue
        limit = max(_MAX_DRAWN // len(singles), 200)
        places, masses = pooled([source], project, limit)
        radii = 0.8 * particle_radius(len(places)) * np.sqrt(masses / masses.mean()).clip(0.3, 3)
        layers += dots(
            Points(places, source.color, radii, opacity=0.72, depth=0), [source], masses, limit
        )
    return layers


def _holds_centre(outer: Bounds, inner: Bounds) -> bool:
    x, y = (inner[0] + inner[1]) / 2, (inner[2] + inner[3]) / 2
    return outer[0] <= x <= outer[1] and outer[2] <= y <= outer[3]


def thumbnail(label: str, inputs: Sequence[Input]) -> Tile:
    """A tile of two-dimensional inputs in their colours."""
    clouds = [pooled([source], lambda points: points, 150)[0] for source in inputs]
    layers = [Points(cloud, one.color, 0.7) for cloud, one in zip(clouds, inputs, strict=True)]
    return Tile(label, layers, bounds_of(*clouds, margin=0.09))
