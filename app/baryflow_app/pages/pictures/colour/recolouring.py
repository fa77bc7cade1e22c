"""From a plan between colours to a smooth table, and from the table to a picture.

A plan has a few thousand colours to send pixels to, and using it as it is would cut a sky into
bands. Its moves are therefore averaged over nearby colours, and added to each pixel's own colour.
"""

import base64
import io
from collections.abc import Generator
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy.ndimage import map_coordinates

import baryflow as bf
from baryflow_app.blend.geometry import Floats
from baryflow_app.pages.pictures.sources import Source
from baryflow_app.runtime.cache import CACHE

Bytes = NDArray[np.uint8]

NODES = 22
_SAMPLED_PIXELS = 8000
_STRIP_PIXELS = 200_000
_STEPS = np.arange(NODES)
_LATTICE = np.stack(np.meshgrid(*[_STEPS / (NODES - 1)] * 3, indexing="ij"), axis=-1)
# (say, blur): the wider ones have a say only at colours that the photograph hardly has.
_BLURS = [
    (say, np.exp(-0.5 * np.square((_STEPS[:, None] - _STEPS) / width)))
    for say, width in ((1, 0.7), (1e-3, 2), (1e-6, 8))
]


@dataclass(frozen=True, eq=False)
class Colours:
    """A photograph, and its pixels' colours as a measure in the unit cube.

    `file` is its preview as base-64 text, for the browser.
    """

    source: Source
    measure: bf.Measure
    file: str


def colours_of(source: Source) -> Colours:
    key = "colours", source.digest
    return Colours(source, *CACHE.fetch(key, lambda: (_sample(source), _file(source))))


def _file(source: Source) -> str:
    file = io.BytesIO()
    if np.asarray(source.preview)[..., 3].min() < 255:
        source.preview.save(file, "PNG", compress_level=3)
    else:
        # Recolouring would magnify the blocks of a lesser quality.
        source.preview.convert("RGB").save(file, "JPEG", quality=97, subsampling=0)
    return base64.b64encode(file.getvalue()).decode()


def _sample(source: Source) -> bf.Measure:
    pixels, rng = np.asarray(source.preview).reshape(-1, 4), np.random.default_rng(0)
    opacity = pixels[:, 3] + 1e-9
    drawn = pixels[rng.choice(len(pixels), _SAMPLED_PIXELS, p=opacity / opacity.sum()), :3]
    # Anywhere within its level, since equal colours would be ties for every plan to break.
    return bf.Measure((drawn + rng.uniform(-0.5, 0.5, drawn.shape)) / 255)


def colour_table(own: Floats, shared: Floats) -> Bytes:
    """The new colour at each of NODES³ old ones, if each row of `own` goes to that of `shared`."""
    places = own.clip(0, 1) * (NODES - 1)
    cells = np.minimum(places.astype(int), NODES - 2)
    corners = np.array(list(product((0, 1), repeat=3)))[:, None]
    nearness = np.abs(1 - corners - (places - cells)).prod(axis=2)
    nodes = ((cells + corners) @ (NODES**2, NODES, 1)).ravel()
    sums = np.reshape(
        [np.bincount(nodes, (nearness * v).ravel(), NODES**3) for v in (*(shared - own).T, 1)],
        (4, NODES, NODES, NODES),
    )
    total = np.zeros(sums.shape)
    for say, blur in _BLURS:
        total += say * (blur @ (blur @ sums @ blur).reshape(4, NODES, -1)).reshape(sums.shape)
    colours = _LATTICE + np.moveaxis(total[:3] / total[3], 0, -1)
    return np.round(255 * colours.clip(0, 1)).astype(np.uint8)


def recolour(image: Image.Image, table: Bytes, amount: float) -> Generator[float, None, None]:
    """Move an RGB or RGBA picture `amount` of the way to its colours in `table`, in place.

    Yields the share that is done after each strip. `static/recoloured.js` does the same on screen.
    """
    rng, rows = np.random.default_rng(0), max(_STRIP_PIXELS // image.width, 1)
    for top in range(0, image.height, rows):
        bottom = min(top + rows, image.height)
        strip = np.array(image.crop((0, top, image.width, bottom)))
        old = np.moveaxis(strip[..., :3], -1, 0)
        # Where the table stretches colours apart, whole levels would leave gaps between them.
        places = (old + rng.uniform(-0.5, 0.5, old.shape)) * ((NODES - 1) / 255)
        for channel in range(3):
            new = map_coordinates(table[..., channel], places, float, order=1, mode="nearest")
            strip[..., channel] = np.round(old[channel] + amount * (new - old[channel]))
        image.paste(Image.fromarray(strip), (0, top))
        yield bottom / image.height
