"""The files of a morph. Each waits for the exact barycenters that it shows."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from baryflow.io import measure_csv
from baryflow_app.blend.geometry import Floats
from baryflow_app.blend.solving import Problem
from baryflow_app.canvas.gallery import Tile
from baryflow_app.canvas.layers import Labels, Layer, bounds_of
from baryflow_app.export.picture import Picture
from baryflow_app.pages.pictures.exports import Export, File, Maker, exactly, weights_text
from baryflow_app.pages.pictures.morph.ink import Ink
from baryflow_app.pages.pictures.morph.layers import WINDOW, Stipple, printed
from baryflow_app.pages.pictures.morph.model import Morph, coverage, cross_fade, weight_grid
from baryflow_app.runtime.job import Task

# From one sheet of a grid to the next, with room for a line of text under each.
_PITCH = np.array([1.12, 1.22])
_SHEET_PIXELS = 300


def morph_exports(morph: Morph) -> list[Export]:
    def of_morph(make: Callable[..., Iterator[File | None]]) -> Maker:
        return partial(make, morph.blend.problem, morph.inputs, morph.look == "smooth")

    return [
        Export(
            "Picture (PNG)",
            "The barycenter beside the cross-fade.",
            lambda: of_morph(partial(_pair, morph.blend.shares)),
        ),
        Export(
            "Grid of weights (PNG)",
            "The barycenters at evenly spaced weights, as one picture.",
            lambda: of_morph(_grid),
        ),
        Export(
            "Particles (CSV)",
            "Coordinates and mass of each particle.",
            lambda: partial(_particles, morph.blend.problem, morph.blend.shares),
        ),
    ]


def _pair(
    shares: Floats, problem: Problem, inks: Sequence[Ink], smooth: bool, _: Task
) -> Iterator[File | None]:
    result = yield from exactly(problem, shares)
    tiles = [
        Tile("Barycenter", [Stipple(result.points, coverage(inks), smooth)], WINDOW),
        Tile("Cross-fade", [printed(cross_fade(inks, shares))], WINDOW),
    ]
    caption = weights_text([ink.title for ink in inks], shares)
    yield "morph.png", Picture(tiles, 2, caption, size=(1200, 670)).encode()


def _grid(problem: Problem, inks: Sequence[Ink], smooth: bool, task: Task) -> Iterator[File | None]:
    weights, places = weight_grid(len(inks))
    corners = places * _PITCH
    layers: list[Layer] = []
    for done, (shares, corner) in enumerate(zip(weights, corners, strict=True)):
        task.progress(done, len(weights), "Solving the grid")
        result = yield from exactly(problem, shares)
        left, right, bottom, top = (WINDOW + corner.repeat(2)).tolist()
        sheet = left, right, bottom, top
        layers.append(Stipple(result.points + corner, coverage(inks), smooth, sheet))
    texts = [" · ".join(f"{share:.0%}" for share in shares) for shares in weights]
    layers.append(Labels(corners + np.array([0.5, -0.09]), texts, halo=False))
    bounds = bounds_of(corners - (0.05, 0.14), corners + 1.05, margin=0, equal=False)
    width, height = (round(_SHEET_PIXELS * (bounds[at + 1] - bounds[at])) for at in (0, 2))
    caption = "Barycenters of " + " · ".join(ink.title for ink in inks)
    picture = Picture([Tile("", layers, bounds)], caption=caption, size=(width + 48, height + 72))
    yield "morph-grid.png", picture.encode()


def _particles(problem: Problem, shares: Floats, _: Task) -> Iterator[File | None]:
    result = yield from exactly(problem, shares)
    yield "morph.csv", measure_csv(result.points, ("x", "y"))
