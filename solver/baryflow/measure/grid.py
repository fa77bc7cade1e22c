"""Between masses on a regular grid and masses on points."""

import math
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from baryflow.checks import Floats, as_array, check_integer, check_points
from baryflow.errors import InputError, warn_of_input

_MOST_CELLS = 200_000_000
_ROUNDING = 1e-9  # of a cell


def grid_points(values: ArrayLike, spacing: ArrayLike, origin: ArrayLike) -> tuple[Floats, Floats]:
    """The points and masses of `Measure.from_grid`."""
    grid = np.ma.filled(as_array(values, "values"), 0)
    if grid.dtype.kind not in "biuf" or not 1 <= grid.ndim <= 3:
        raise InputError(
            f"values must be real numbers in one to three dimensions, not {grid.shape} of "
            f"{grid.dtype}"
        )
    steps, corner = _placement(spacing, origin, grid.ndim)
    if (bad := ~(np.isfinite(grid) & (grid >= 0))).any():
        place = np.argwhere(bad)[0].tolist()
        raise InputError(
            f"values{place} is {grid[*place]}, and a mass must be finite and not negative: "
            "clip or mask such cells"
        )
    if not grid.any():
        raise InputError("values holds no mass: every cell is zero or masked")
    return corner + np.argwhere(grid) * steps, grid[grid > 0].astype(np.float64)


def gridded(
    points: Floats, masses: Floats, shape: Any, spacing: ArrayLike, origin: ArrayLike
) -> Floats:
    """The array of `to_grid`."""
    sides = [check_integer(side, "each side of shape") for side in np.ravel(shape).tolist()]
    if not len(sides) == points.shape[1] <= 3:
        raise InputError(
            f"shape {tuple(sides)} does not fit a {points.shape[1]}-D measure: a grid has a side "
            "for each coordinate, and three at most"
        )
    if math.prod(sides) > _MOST_CELLS:
        raise InputError(f"shape {tuple(sides)} is over the limit of {_MOST_CELLS:,} cells")
    steps, corner = _placement(spacing, origin, len(sides))
    places = (points - corner) / steps
    places = np.where(np.abs(places - places.round()) < _ROUNDING, places.round(), places)
    inside = places.clip(0, np.subtract(sides, 1))
    if outside := masses[(inside != places).any(axis=1)].sum():
        warn_of_input(
            f"{100 * outside:.3g}% of the mass lies outside the grid and is put on its edge, which "
            "moves the mean: change shape, spacing or origin"
        )
    low, grid = inside.astype(np.intp), np.zeros(sides)
    for upper in product((False, True), repeat=len(sides)):
        shares = np.where(upper, inside - low, 1 - (inside - low)).prod(axis=1)
        np.add.at(grid, tuple(np.minimum(low + upper, np.subtract(sides, 1)).T), masses * shares)
    return grid


def _placement(spacing: ArrayLike, origin: ArrayLike, dimension: int) -> tuple[Floats, Floats]:
    steps = check_points(np.atleast_1d(spacing), "spacing").ravel()
    corner = check_points(np.atleast_1d(origin), "origin").ravel()
    for name, values in (("spacing", steps), ("origin", corner)):
        if len(values) not in (1, dimension):
            raise InputError(f"{name} must be one number or {dimension}, not {len(values)}")
    if not steps.all():
        raise InputError("spacing must not be zero")
    return steps, corner
