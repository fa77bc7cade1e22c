"""Discrete probability measures."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, Protocol, Self, TypeGuard, cast

import numpy as np
from numpy.typing import ArrayLike

from baryflow.checks import Floats, check_points, check_shares
from baryflow.errors import InputError, warn_of_input
from baryflow.measure.columns import LooseNames, column_order, is_frame
from baryflow.measure.frames import read_frame
from baryflow.measure.image import image_points

_HISTOGRAM_ROUNDING = 1e-4


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Measure:
    """Masses on points. Both are copied to read-only float64 arrays.

    Parameters
    ----------
    points : array-like of shape (n, d), or (n,) for points on a line
        A data frame keeps its column names, and loses a sampler's diagnostics and an index.
    masses : array-like of shape (n,), or the name of a data frame's column, optional
        Non-negative, and scaled to sum to one. Equal by default.
    columns : list of d names, optional
        Measures that have names are lined up by them, and others by position.
    """

    points: Floats
    masses: Floats
    columns: tuple[str, ...] | None = None

    def __init__(
        self,
        points: ArrayLike,
        masses: ArrayLike | None = None,
        *,
        columns: Sequence[str] | None = None,
    ) -> None:
        if is_frame(points):
            points, masses, own = read_frame(points, masses)
            columns = own if columns is None else columns
        points = check_points(points)
        object.__setattr__(self, "points", points)
        masses = check_shares(masses, len(points), "masses", of="points of the measure")
        object.__setattr__(self, "masses", masses)
        if columns is not None:
            if isinstance(columns, str) or len(columns) != self.dimension:
                raise InputError(f"columns must be a list of {self.dimension} names")
            names = columns if isinstance(columns, LooseNames) else tuple(map(str, columns))
            object.__setattr__(self, "columns", names)

    @classmethod
    def from_image(
        cls, image: ArrayLike, *, mass: str | None = None, foreground: str = "light"
    ) -> Self:
        """A greyscale image's pixels as points, upright in x and y.

        Parameters
        ----------
        image : array-like of shape (height, width)
        mass : {None, "intensity"}
            Equal masses on the pixels beyond Otsu's threshold, or the grey level as mass.
        foreground : {"light", "dark"}
            Whether the shape is the high values or the low ones. Darkness is counted from 255 in
            a uint8 image, and from the largest value in any other.
        """
        return cls(*image_points(image, mass, foreground))

    @property
    def dimension(self) -> int:
        return self.points.shape[1]

    @property
    def mean(self) -> Floats:
        return np.einsum("i,ik->k", self.masses, self.points)

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        return f"<Measure: {len(self)} points in {self.dimension}-D>"


class _HasMasses(Protocol):
    @property
    def points(self) -> Floats: ...
    @property
    def masses(self) -> Floats: ...


MeasureLike = _HasMasses | ArrayLike


def as_measure(value: MeasureLike, name: str = "measure", like: Measure | None = None) -> Measure:
    """Accept a measure, a state of the flow, a data frame or an array. Errors start with `name`.

    Named coordinates are put in the order of those of `like`.
    """
    try:
        if isinstance(value, Measure):
            measure = value
        elif has_masses(value):
            measure = Measure(value.points, value.masses, columns=getattr(value, "columns", None))
        else:
            measure = Measure(cast(ArrayLike, value))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return _lined_up(measure, like.columns, name) if like and like.columns else measure


def as_measures(
    values: Iterable[MeasureLike], like: Measure | None = None, noun: str = "measure"
) -> tuple[Measure, ...]:
    """At least one measure, all of one dimension and with the same `columns`.

    Those are the columns of `like`, or else of the first that has any.
    """
    # Iterating over one (n, d) cloud would quietly give n measures on a line.
    one_array = getattr(values, "ndim", 0) == 2 or is_frame(values)
    if one_array or isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(
            f"measures must be a list of measures or of point arrays, not one "
            f"{type(values).__name__}; for a single measure, write [measure], and for histograms, "
            "[Measure(bins, histogram), ...]"
        )
    given = list(values)
    measures = [as_measure(value, f"{noun} {n}") for n, value in enumerate(given)]
    if not measures:
        raise InputError("no measures were given: the list is empty")
    if columns := next((each.columns for each in (like, *measures) if each and each.columns), None):
        measures = [_lined_up(each, columns, f"{noun} {n}") for n, each in enumerate(measures)]
    for n, measure in enumerate(measures):
        if measure.dimension != measures[0].dimension:
            raise InputError(
                f"the measures differ in dimension: {noun} 0 is {measures[0].dimension}-D "
                f"and {noun} {n} is {measure.dimension}-D"
            )
    if not any(map(has_masses, given)) and _look_like_histograms(measures):
        warn_of_input(
            "these arrays each sum to one, as histograms do, but are read as points on a line. "
            "If they are masses, pass Measure(bins, histogram) for each"
        )
    return tuple(measures)


def in_order_of(like: Measure, particles: Any, name: str) -> Any:
    """Particles with their named coordinates ordered as in `like`. A frame becomes an array."""
    if is_frame(particles):
        return as_measure(particles, name, like).points
    return as_measure(particles, name, like) if getattr(particles, "columns", None) else particles


def has_masses(value: object) -> TypeGuard[_HasMasses]:
    """Whether this is a measure or a state, rather than bare points."""
    return hasattr(value, "points") and hasattr(value, "masses") and not is_frame(value)


def renamed(
    measure: Measure, columns: tuple[str, ...] | None, order: list[int] | None = None
) -> Measure:
    """The same masses under other names, with the coordinates taken in `order`."""
    result = copy(measure)
    object.__setattr__(result, "columns", columns)
    if order is not None and order != sorted(order):
        object.__setattr__(result, "points", check_points(measure.points[:, order]))
    return result


def _lined_up(measure: Measure, columns: tuple[str, ...], name: str) -> Measure:
    own = measure.columns
    if own == columns or (own is None and measure.dimension != len(columns)):
        return measure
    order = None if own is None else column_order(own, columns)
    if own is not None and order is None:
        clash = f"{name} has the columns {list(own)}, not {list(columns)}"
        loose = isinstance(own, LooseNames) and isinstance(columns, LooseNames)
        if not loose or len(own) != len(columns):
            raise InputError(f"{clash}: rename them, or pass arrays to match them by position")
        warn_of_input(f"{clash}, so they are matched by position")
    return renamed(measure, columns, order)


def _look_like_histograms(measures: Sequence[Measure]) -> bool:
    count = len(measures[0])
    return min(len(measures), count) > 1 and all(
        each.points.shape == (count, 1)
        and each.points.min() >= 0
        and abs(each.points.sum() - 1) < _HISTOGRAM_ROUNDING
        for each in measures
    )
