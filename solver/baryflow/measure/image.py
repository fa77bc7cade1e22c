"""From a greyscale image to a point cloud, by Otsu's threshold or with grey level as mass."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from baryflow.checks import as_array
from baryflow.errors import InputError

INTENSITY = "intensity"


def otsu_threshold(image: ArrayLike) -> float:
    """The intensity that best splits an image in two. Brighter pixels are the foreground.

    Every distinct intensity is tried, with no binning, so the split is the same for any dtype
    and any rescaling of the intensities.
    """
    return _best_split(_as_intensities(image))


def foreground_points(image: ArrayLike) -> NDArray[np.float64]:
    """The pixels brighter than Otsu's threshold, as upright coordinates.

    Parameters
    ----------
    image : (height, width) array of numbers or booleans
        A light shape on a dark background, with its top row first.

    Returns
    -------
    (n, 2) array
        x is the pixel's column and y its height above the bottom row.
    """
    intensities = _as_intensities(image)
    return _upright(np.ma.filled(intensities > _best_split(intensities), False))


def looks_like_picture(matrix: NDArray[np.float64]) -> bool:
    """Whether it has a plain frame, or neighbours that are alike both down and across.

    Points in no particular order have neither.
    """
    if min(matrix.shape) < 8 or max(matrix.shape) > 4 * min(matrix.shape):
        return False
    if not np.ptp(border(matrix)):
        return bool(np.ptp(matrix))
    some_lines = (lines[:, :: max(lines.shape[1] // 16, 1)] for lines in (matrix, matrix.T))
    return all(
        np.abs(np.diff(lines, axis=0)).mean()
        < 0.6 * np.abs(lines - np.roll(lines, len(lines) // 3, axis=0)).mean()
        for lines in some_lines
    )


def border(pixels: NDArray) -> NDArray:
    """The outermost pixels."""
    join = np.ma.concatenate if np.ma.isMaskedArray(pixels) else np.concatenate
    return join([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])


def image_points(
    image: ArrayLike, mass: str | None, foreground: str
) -> tuple[NDArray[np.float64], NDArray[np.float64] | None]:
    """The points and masses of `Measure.from_image`."""
    if mass is not None and (not isinstance(mass, str) or mass != INTENSITY):
        raise InputError(f"mass must be None or '{INTENSITY}', not {mass!r}")
    levels = shape_levels(image, foreground)
    if mass is None:
        return foreground_points(levels), None
    levels = np.ma.filled(levels, 0)
    refuse_negative(levels)
    if not levels.any():
        raise InputError("the image is blank: it has no foreground")
    return _upright(levels > 0), levels[levels > 0]


def shape_levels(image: ArrayLike, foreground: str) -> NDArray[np.float64]:
    """The image with its shape as the high values."""
    if foreground not in ("light", "dark"):
        raise InputError(f"foreground must be 'light' or 'dark', not {foreground!r}")
    levels = _as_intensities(image)
    if foreground == "light":
        return levels
    return (255 if np.asarray(image).dtype == np.uint8 else levels.max()) - levels


def refuse_negative(levels: NDArray[np.float64]) -> None:
    """Grey levels can be masses only if none is below zero."""
    if levels.min() < 0:
        row, column = np.unravel_index(levels.argmin(), levels.shape)
        raise InputError(
            f"the image holds {levels[row, column]:g} at row {row}, column {column}, and a mass "
            "cannot be negative: clip or shift the values"
        )


def _upright(mask: NDArray[np.bool_]) -> NDArray[np.float64]:
    rows, columns = np.nonzero(mask)
    return np.column_stack([columns, len(mask) - 1 - rows]).astype(np.float64)


def _as_intensities(image: ArrayLike) -> NDArray[np.float64]:
    pixels = as_array(image, "the image")
    if pixels.dtype.kind not in "biuf":
        raise InputError(f"an image must hold real numbers or booleans, not {pixels.dtype}")
    if pixels.ndim != 2 or pixels.size == 0:
        hint = "; convert a colour image to greyscale" if pixels.ndim == 3 else ""
        raise InputError(f"an image must have shape (height, width), not {pixels.shape}{hint}")
    if (bad := ~np.isfinite(np.ma.filled(pixels, 0))).any():
        row, column = np.argwhere(bad)[0]
        raise InputError(f"the image holds {pixels[row, column]} at row {row}, column {column}")
    return pixels.astype(np.float64)


def _best_split(intensities: NDArray[np.float64]) -> float:
    levels, counts = np.unique(np.ma.compressed(intensities), return_counts=True)
    if len(levels) < 2:
        raise InputError("the image is blank: it has no foreground")
    # On [0, 1] the squares below neither overflow nor cancel, whatever the image's units.
    scaled = levels / np.abs(levels).max()
    scaled = (scaled - scaled[0]) / (scaled[-1] - scaled[0])
    dark_count = np.cumsum(counts)[:-1]
    light_count = counts.sum() - dark_count
    dark_sum = np.cumsum(counts * scaled)[:-1]
    gap = (counts @ scaled - dark_sum) / light_count - dark_sum / dark_count
    return float(levels[np.argmax(gap**2 * dark_count * light_count)])
