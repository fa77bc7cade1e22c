"""The one place that decides what an object is, so that it means the same in every function.

What an object says of itself comes first: its columns' names, its dimensions' names, its mask.
Only a bare array, which says nothing, is judged by its shape and by `bare`.
"""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, Literal

import numpy as np

from baryflow.checks import as_array
from baryflow.errors import InputError, warn_of_input
from baryflow.measure import frames, labelled
from baryflow.measure.image import image_points, looks_like_picture

# What a bare array is. "points": (n,) or (n, d). "sample", in an estimator: a picture if it has
# more than three columns. "draws": also (chains, draws, d), and then no column holds masses.
Bare = Literal["points", "sample", "draws"]


def read_object(value: Any, masses: Any = None, bare: Bare = "points") -> frames.Cloud:
    """The points of anything that stands for a measure, their masses and their columns' names."""
    if has_masses(value):
        own = value.masses if masses is None else masses
        return value.points, own, getattr(value, "columns", None)
    if columns := labelled.labelled_columns(value):
        parameters = bare == "draws" or labelled.holds_draws(value)
        return frames.read_columns(columns, masses, parameters=parameters)
    if columns := frames.frame_columns(value):
        if bare == "draws":
            named = [(str(label), values) for label, values in columns]
            return frames.read_columns(named, masses, parameters=True)
        if bare == "points" or len(columns) <= 3 or not frames.are_default(columns):
            return frames.read_columns(columns, masses, parameters=False)
    elif masses is None:
        frames.warn_of_counts(value)
    array = as_array(value, "points")
    if bare == "draws" and hasattr(value, "ndim") and array.ndim == 3:
        return array.reshape(-1, array.shape[2]), masses, None
    if bare == "sample" and array.ndim == 1:
        raise InputError(
            "it is flat: reshape an image to (height, width), or points on a line to (n, 1)"
        )
    if bare == "sample" and array.ndim > 1 and (array.ndim > 2 or array.shape[1] > 3):
        return *image_points(as_picture(value), None, "light"), None
    return array, masses, None


def as_picture(value: Any) -> Any:
    """A picture's pixels with the rows first, and with any mask that they have."""
    return as_array(labelled.rows_first(value), "the image")


def warn_if_picture(value: Any, points: np.ndarray, name: str) -> None:
    """For an array that was read as points though nobody said that it holds any."""
    if labelled.is_grid(value) or looks_like_picture(points):
        warn_of_input(
            f"{name} looks like a picture, but is read as {len(points)} points in "
            f"{points.shape[1]}-D. For a picture pass Measure.from_image(array), for masses on a "
            "grid Measure.from_grid(array), and for points Measure(array)"
        )


def has_masses(value: Any) -> bool:
    """Whether this is a measure or a state, rather than a frame with columns of those names."""
    tabular = hasattr(type(value), "dtypes") or hasattr(type(value), "dims")
    return not tabular and hasattr(value, "points") and hasattr(value, "masses")


def has_names(value: Any) -> bool:
    return bool(frames.frame_columns(value) or labelled.labelled_columns(value))


def is_list(value: Any) -> bool:
    """Whether this can stand where several measures are expected."""
    if hasattr(value, "shape") and getattr(value, "dtype", None) != np.object_:
        return len(value.shape) != 2 and isinstance(value, Iterable)
    one = isinstance(value, str | Mapping) or frames.is_frame(value)
    return not one and isinstance(value, Iterable) and getattr(value, "ndim", 1) != 2


def is_several(value: Any) -> bool:
    """Where one measure may stand as well as several, whether these are several."""
    if labelled.holds_draws(value) or hasattr(value, "data_vars"):
        return False
    if isinstance(value, list | tuple) and value:
        return not isinstance(value[0], Real)
    if hasattr(value, "shape"):
        return len(value.shape) > 2
    return isinstance(value, Mapping) or (is_list(value) and not isinstance(value, range))
