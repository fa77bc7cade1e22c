"""The files of a shared palette. Each waits for the exact barycenter."""

import io
import re
from collections.abc import Generator, Iterator, Sequence
from functools import partial

import numpy as np
from PIL import Image

from baryflow.io import measure_csv
from baryflow_app.blend.geometry import Floats
from baryflow_app.blend.solving import Problem
from baryflow_app.canvas.gallery import Tile
from baryflow_app.canvas.layers import Photo
from baryflow_app.export.picture import Picture
from baryflow_app.pages.pictures.colour.model import Colour
from baryflow_app.pages.pictures.colour.recolouring import colour_table, recolour
from baryflow_app.pages.pictures.exports import Export, File, exactly, weights_text
from baryflow_app.pages.pictures.sources import Source, decode
from baryflow_app.runtime.job import Task

# Beyond this, a photograph's PNG would hold up the line.
_MOST_PNG_PIXELS = 16_000_000


def colour_exports(colour: Colour) -> list[Export]:
    """One for each photograph, and then those of all together."""
    blend = colour.blend

    def amount() -> float:
        # A tour is on its way to the shared palette or back, and nobody wants their original.
        return 1 if colour.tour.playing else colour.amount

    def of_photo(at: int, source: Source) -> Export:
        return Export(
            f"{source.title[:24]}, recoloured",
            "This photograph at its original size.",
            lambda: partial(_photo, source, at, blend.problem, blend.shares, amount()),
        )

    sources = [one.source for one in colour.inputs]
    return [
        *(of_photo(at, source) for at, source in enumerate(sources)),
        Export(
            "Before and after (PNG)",
            "All the photographs, each above its recoloured self.",
            lambda: partial(_sheet, sources, blend.problem, blend.shares, amount()),
        ),
        Export(
            "Palette (CSV)",
            "The red, green and blue of each particle, from 0 to 255.",
            lambda: partial(_palette, blend.problem, blend.shares),
        ),
    ]


def _recolour(
    image: Image.Image, at: int, problem: Problem, shares: Floats, amount: float, task: Task
) -> Generator[None, None, None]:
    result = yield from exactly(problem, shares)
    for done in recolour(image, colour_table(result.targets[at], result.points), amount):
        task.progress(round(100 * done), 100, "Recolouring")
        yield None


def _photo(
    source: Source, at: int, problem: Problem, shares: Floats, amount: float, task: Task
) -> Iterator[File | None]:
    image, file = decode(source.content), io.BytesIO()
    yield from _recolour(image, at, problem, shares, amount, task)
    large = image.width * image.height > _MOST_PNG_PIXELS
    if lossy := image.mode == "RGB" and (source.lossy or large):
        image.save(file, "JPEG", quality=95, subsampling=0)
    else:
        image.save(file, "PNG", compress_level=3)
    stem = re.sub(r"\W+", "-", source.title.lower()).strip("-") or "picture"
    yield f"{stem}-recoloured.{'jpg' if lossy else 'png'}", file.getvalue()


def _sheet(
    sources: Sequence[Source], problem: Problem, shares: Floats, amount: float, task: Task
) -> Iterator[File | None]:
    before, after = [], []
    for at, source in enumerate(sources):
        image = source.preview.copy()
        before.append(_tile(source.title, image))
        yield from _recolour(image, at, problem, shares, amount, task)
        after.append(_tile(f"{amount:.0%} recoloured", image))
    caption = "The palette of " + weights_text([source.title for source in sources], shares)
    size = (48 + 380 * len(sources), 690)
    yield "colour.png", Picture([*before, *after], len(sources), caption, size=size).encode()


def _tile(label: str, image: Image.Image) -> Tile:
    flat = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
    bounds = (0, image.width, 0, image.height)
    return Tile(label, [Photo(np.asarray(flat)[..., :3], bounds)], bounds)


def _palette(problem: Problem, shares: Floats, _: Task) -> Iterator[File | None]:
    result = yield from exactly(problem, shares)
    yield "palette.csv", measure_csv(255 * result.points.clip(0, 1), ("red", "green", "blue"))
