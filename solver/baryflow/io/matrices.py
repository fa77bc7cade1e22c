"""Matrices, and stacks of them, read as pictures."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from baryflow.checks import Floats
from baryflow.errors import CloseCall, InputError, errors_in, shortened
from baryflow.io import pictures
from baryflow.io.limits import Limits
from baryflow.io.options import ReadOptions, Suggestion
from baryflow.io.reading import FileReading, Remark, join_parts, listed
from baryflow.measure import image

_LARGEST_LEVEL = 1e150  # Sums over any picture still fit a float64.
_VOLUME = "Each slice is a picture. For one volume, use Measure.from_grid in Python."


def as_picture(matrix: NDArray | None = None) -> Suggestion:
    """The suggestion for a `matrix` that was read as points."""
    reason = "If the numbers are grey levels or heights on a grid, set the kind option to picture."
    alike = matrix is not None and image.looks_like_picture(matrix.astype(np.float64, copy=False))
    return (CloseCall if alike else Suggestion)("Read as a picture", reason, {"kind": "picture"})


def read_matrices(
    file: str, arrays: dict[str, NDArray], options: ReadOptions, limits: Limits
) -> FileReading:
    """A measure for each picture in the arrays."""
    parts, points = [], 0
    for name, picture in _pictures(arrays, limits):
        with errors_in(name and f"picture '{shortened(name)}'"):
            parts.append((name, read_matrix(file, picture, options, limits)))
        points += parts[-1][1].point_count
        limits.check("points", points)
    if not parts:
        raise InputError("it holds no matrix to read as a picture")
    unused = listed(name for name, array in arrays.items() if array.ndim < 2)
    notes = [f"Arrays not used: {unused}."] if unused else []
    sliced = len(parts) > 1 and any(array.ndim == 3 for array in arrays.values())
    return join_parts(parts).noting(*notes, *([_VOLUME] if sliced else []))


def read_matrix(file: str, matrix: NDArray, options: ReadOptions, limits: Limits) -> FileReading:
    """The measure in one (height, width) or (height, width, colours) array. It may be masked."""
    if matrix.dtype.kind not in "biuf" or not matrix.size:
        raise InputError(f"a picture must hold real numbers, not {matrix.size} of {matrix.dtype}")
    if not -_LARGEST_LEVEL <= float(matrix.min()) <= float(matrix.max()) <= _LARGEST_LEVEL:
        place = np.argwhere(~(np.abs(matrix) <= np.float64(_LARGEST_LEVEL)))[0]
        raise InputError(f"row {place[0] + 1}, column {place[1] + 1} holds {matrix[*place]}")
    height, width = matrix.shape[:2]
    limits.check("pixels", height * width)
    block = pictures.block_size((height, width), matrix[0, 0].size, options, limits)
    if matrix.ndim == 3:
        levels, remarks = pictures.colour_levels(_shrink(_as_rgba(matrix), block).round(6), options)
    else:
        side, remarks = _choose_side(matrix, options)
        levels = image.shape_levels(matrix, side)
        filled = np.ma.filled(levels, 0)
        if options.mass == image.INTENSITY:
            image.refuse_negative(filled)
        levels = _shrink(filled, block)
        if np.ma.is_masked(matrix) and options.mass != image.INTENSITY:
            known = _shrink(np.where(np.ma.getmaskarray(matrix), 0.0, 1.0), block)
            levels = np.ma.masked_where(known < 0.5, levels / known.clip(0.5))
    return pictures.read_levels(file, levels, remarks, (width, height, block), options, limits)


def is_coloured(array: NDArray) -> bool:
    """Whether the last axis holds red, green, blue and perhaps opacity."""
    return array.ndim > 2 and array.shape[-1] in (3, 4) and array.shape[-2] > 4


def _pictures(arrays: dict[str, NDArray], limits: Limits) -> Iterator[tuple[str, NDArray]]:
    count = 0
    for name, array in arrays.items():
        if array.ndim < 2:
            continue
        # Machine learning keeps an axis for the one channel of a grey picture.
        if array.ndim > 2 and array.shape[-1] == 1:
            array = array[..., 0]
        elif array.ndim == 4 and array.shape[1] == 1:
            array = array[:, 0]
        stacked = array.ndim - 2 - is_coloured(array)
        if stacked > 1:
            raise InputError(
                "pictures need the shape (height, width) or (N, height, width), and any colours "
                f"last, not {array.shape}"
            )
        count += len(array) if stacked else 1
        limits.check("measures", count)
        if stacked:
            yield from ((f"{name} {i + 1}".strip(), part) for i, part in enumerate(array))
        else:
            yield name, array


def _choose_side(matrix: NDArray, options: ReadOptions) -> tuple[str, list[Remark]]:
    """High values are the shape, unless the border is flat at the highest, as paper is."""
    known = np.ma.compressed(image.border(matrix))
    edge = np.median(known.astype(np.float64)) if known.size else matrix.min()
    on_paper = matrix.min() < edge == matrix.max()
    side = options.foreground or ("dark" if on_paper else "light")
    remark = f"The shape is the {'low' if side == 'dark' else 'high'} values."
    if options.foreground:
        return side, [remark]
    doubtful = not on_paper and edge > matrix.mean(dtype=np.float64)
    return side, pictures.chose(side, remark, doubtful=bool(doubtful))


def _as_rgba(array: NDArray) -> Floats:
    white = 255 if array.dtype == np.uint8 or array.max() > 1 else 1
    if array.min() < 0 or array.max() > white:
        raise InputError("colours must lie between 0 and 1, or between 0 and 255")
    pixels = np.ones((*array.shape[:2], 4))
    pixels[..., : array.shape[2]] = array / white
    pixels[..., :3] *= pixels[..., 3:]
    return pixels


def _shrink(values: Floats, block: int) -> Floats:
    """Means over blocks. Those at the edges may be smaller."""
    if block == 1:
        return values
    # Measured from the least value, a flat matrix stays exactly flat.
    least = values.min()
    values = values - least
    for _ in range(2):
        starts = np.arange(0, len(values), block)
        sizes = np.diff(starts, append=len(values))
        values = (np.add.reduceat(values, starts).T / sizes).T.swapaxes(0, 1)
    return values + least
