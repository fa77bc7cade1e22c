"""Tables whose points lie on a sphere or a circle."""

from dataclasses import replace

import numpy as np

from baryflow.checks import Floats
from baryflow.errors import InputError, shortened
from baryflow.io.options import ReadOptions
from baryflow.io.table.columns import Table
from baryflow.io.table.roles import Roles
from baryflow.measure import SPHERE, Space, choose_space
from baryflow.measure.names import latitude_axis, site_axes

# The column, or the array, in which our own files keep their space.
SPACE_COLUMN = "baryflow_space"


def space_text(space: Space) -> str:
    return space.name if space.period is None else f"period {space.period!r}"


def with_stated_space(options: ReadOptions, texts: np.ndarray) -> ReadOptions:
    """`options` with the space that a file states, unless they choose one."""
    if options.space or options.period:
        return options
    text, *others = {str(each).strip() for each in np.unique(texts)} or {""}
    try:
        space = (
            SPHERE if text == "sphere" else choose_space(None, float(text.removeprefix("period")))
        )
    except ValueError:
        others = [text]
    if others:
        raise InputError(
            f"{SPACE_COLUMN} must be 'sphere' or such as 'period 24' throughout, "
            f"not '{shortened(others[0])}'"
        )
    return replace(options, **space.keywords)


def take_space(table: Table, options: ReadOptions) -> tuple[Table, Space]:
    """The space of a table, and the table without the column that states it."""
    if SPACE_COLUMN in table.names:
        at, names, columns = table.names.index(SPACE_COLUMN), [*table.names], [*table.columns]
        del names[at]
        options = with_stated_space(options, columns.pop(at))
        table = replace(table, names=names, columns=columns)
    return table, choose_space(options.space, options.period)


def keep_sites(table: Table, roles: Roles) -> None:
    """Of more than two coordinates, keep those that are named latitude and longitude."""
    axes = site_axes([table.names[i] for i in roles.coordinates])
    if None not in axes:
        roles.coordinates = [i for at, i in enumerate(roles.coordinates) if at in axes]


def check_latitudes(table: Table, roles: Roles, points: Floats) -> None:
    if points.shape[1] != 2:
        return  # The measure will say so.
    axis = latitude_axis([table.names[i] for i in roles.coordinates])
    if (beyond := np.flatnonzero(np.abs(points[:, axis]) > 90)).size:
        raise InputError(
            f"{table.place(beyond[0], roles.coordinates[axis])} holds the latitude "
            f"{points[beyond[0], axis]:g}, which is beyond ±90. Unless the columns are named "
            "latitude and longitude, the latitude must come first"
        )
