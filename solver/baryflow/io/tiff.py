"""TIFF pages that hold measurements: signed, floating, of odd depth, or with cells of no data."""

import io
import logging
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baryflow.errors import InputError
from baryflow.io.limits import Limits
from baryflow.io.pictures import LUMINANCE

_ORIENTATION, _NO_DATA = 274, 42113
_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB = 0, 1, 2
_PREMULTIPLIED, _ALPHA = 1, 2

# It logs every oddity of a file, which Python would otherwise print.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def pages(data: bytes, limits: Limits) -> Iterator[tuple[int, NDArray | None]]:
    """The number of each page that is no preview, and its values unless it is a plain picture."""
    import tifffile

    pixels = 0
    with tifffile.TiffFile(io.BytesIO(data)) as file:
        for number, page in enumerate(each.aspage() for each in file.pages):
            limits.check("measures", number + 1)
            if page.is_mask:
                raise InputError("a TIFF with a page that masks another; use a no-data value")
            if not (number and page.is_reduced):
                limits.check("pixels", pixels := pixels + page.imagelength * page.imagewidth)
                yield number, None if _is_plain(page) else _measurements(page, limits)


def first_measurements(data: bytes, limits: Limits) -> NDArray | None:
    return next(pages(data, limits))[1]


def _is_plain(page: Any) -> bool:
    unsigned = page.sampleformat == 1 and page.bitspersample in (1, 2, 4, 8, 16)
    banded = page.photometric <= _BLACK_IS_ZERO and page.samplesperpixel > 1
    with_alpha = (page.bitspersample, page.extrasamples) == (8, (_ALPHA,))
    coded = page.photometric > _RGB  # by a palette, as inks or as a JPEG's colours
    return unsigned and (coded or _NO_DATA not in page.tags) and (with_alpha or not banded)


def _measurements(page: Any, limits: Limits) -> NDArray:
    """(height, width) values, masked where there are no data, or (height, width, 3 or 4)."""
    colours = 3 if page.photometric == _RGB else 1
    alpha = page.extrasamples in ((_PREMULTIPLIED,), (_ALPHA,))
    if page.photometric > _RGB or page.samplesperpixel != colours + alpha or page.imagedepth > 1:
        raise InputError(
            f"a TIFF of {page.samplesperpixel * page.imagedepth} bands of {page.dtype}, which are "
            "neither grey nor colour; save one band, or pass it to Measure.from_grid in Python"
        )
    limits.check("cells", max(page.size, math.prod(page.chunks) if page.is_tiled else 0))
    values = page.asarray(maxworkers=1).reshape(page.shaped)[:, 0]
    values = np.moveaxis(values, 0, 2).reshape(page.imagelength, page.imagewidth, -1)
    turn = int(page.tags.valueof(_ORIENTATION, 1)) - 1
    values = values.swapaxes(0, 1) if turn > 3 else values
    values = values[:: -1 if turn % 4 > 1 else 1, :: -1 if turn % 4 in (1, 2) else 1]
    missing, floating = np.isnan(values).any(axis=2), values.dtype.kind == "f"
    if marker := page.tags.valueof(_NO_DATA):
        # The tag's digits need not be exactly those of a float32.
        marked = np.isclose(values, np.float64(marker.replace(",", ".")), 1e-6 * floating, 0)
        missing |= marked.all(axis=2)
    if missing.all():
        raise InputError("the image is blank: no cell has data")
    if page.photometric == _WHITE_IS_ZERO:
        top = values[~missing, 0].max() if floating else 2**page.bitspersample - 1
        values = np.dstack([top - values[..., :1].astype(np.float64), values[..., 1:]])
    if alpha:
        values = np.where(missing[..., None], 0, values) / (floating or 2**page.bitspersample - 1)
        if page.extrasamples == (_PREMULTIPLIED,):
            values[..., :-1] /= np.where(values[..., -1:], values[..., -1:], 1)
        return values[..., [0, 0, 0, 1]] if colours == 1 else values
    grey = values[..., 0] if colours == 1 else values @ LUMINANCE
    return np.ma.array(np.where(missing, 0, grey), mask=missing) if missing.any() else grey
