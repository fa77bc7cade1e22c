"""Data frames, whose columns' names mean what they mean in a file."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from baryflow.checks import Floats, check_points
from baryflow.errors import InputError, shortened, warn_of_input
from baryflow.measure.columns import LooseNames
from baryflow.measure.names import (
    MASS_NAMES,
    are_distinct_whole_numbers,
    is_axis_name,
    is_identifier_name,
    is_index_name,
    is_sampler_column,
    role_key,
)


def read_frame(
    frame: Any, masses: ArrayLike | None
) -> tuple[ArrayLike, ArrayLike | None, tuple[str, ...] | None]:
    """A frame's points, their masses (as given, named or inferred) and the coordinates' names."""
    labels = list(frame.columns)
    names = [str(label) for label in labels]
    if not any(isinstance(label, str | tuple) for label in labels):
        return frame, masses, None if labels == list(range(len(labels))) else LooseNames(names)

    cells = np.asarray(frame)
    columns = [
        (name, _numbers(cells[:, index], name))
        for index, name in enumerate(names)
        if not is_sampler_column(name) and not (is_index_name(name) and len(names) > 1)
    ]
    for name, values in list(columns):
        if len(columns) > 1 and is_identifier_name(name) and are_distinct_whole_numbers(values):
            columns = [column for column in columns if column[1] is not values]
            warn_of_input(
                f"column '{shortened(name)}' identifies the rows and is left out; "
                "if it is a coordinate, rename it"
            )
    chosen = _mass_column(columns) if masses is None else masses
    if isinstance(chosen, str):
        if chosen not in dict(columns):
            raise InputError(f"masses names no column of the data frame: '{shortened(chosen)}'")
        masses = dict(columns)[chosen]
        columns = [column for column in columns if column[0] != chosen]
    if not columns:
        raise InputError("the data frame has no column of coordinates")
    points = np.column_stack([values for _, values in columns])
    return points, masses, tuple(name for name, _ in columns)


def _numbers(cells: ArrayLike, name: str) -> Floats:
    return check_points(cells, f"column '{shortened(name)}'")[:, 0]


def _mass_column(columns: list[tuple[str, Floats]]) -> str | None:
    """The column named as masses, if it cannot well be a coordinate.

    A frame has no report in which to see that `height, weight` became one-dimensional.
    """
    named = [column for key in MASS_NAMES for column in columns if role_key(column[0]) == key]
    if not named or len(columns) == 1:
        return None
    name, values = named[0]
    beside_axes = all(is_axis_name(other) for other, _ in columns if other != name)
    if (values >= 0).all() and (beside_axes or np.isclose(values.sum(), 1)):
        return name
    warn_of_input(
        f"column '{shortened(name)}' is read as a coordinate. If it holds the masses, write "
        f"Measure(frame, {name!r}); if not, Measure(frame, np.ones(len(frame))) says so"
    )
    return None
