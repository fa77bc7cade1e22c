"""Discrete probability measures."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from baryflow.checks import Floats, as_array, check_points, check_shares, refuse_bin_edges
from baryflow.errors import InputError, errors_in, warn_of_input
from baryflow.measure import door
from baryflow.measure.columns import LooseNames, column_order
from baryflow.measure.grid import grid_points, gridded
from baryflow.measure.image import image_points
from baryflow.measure.names import latitude_axis, site_axes
from baryflow.measure.space import FLAT, SPHERE, Space, choose_space

_HISTOGRAM_ROUNDING = 1e-4


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Measure:
    """Masses on points. Both are copied to read-only float64 arrays.

    Parameters
    ----------
    points : array-like of shape (n, d), or (n,) for points on a line
        A data frame keeps its column names, and loses a sampler's diagnostics and an index. An
        xarray or ArviZ object is read by its dimensions, with a point for each draw.
    masses : array-like of shape (n,), or the name of a data frame's column, optional
        Non-negative, and scaled to sum to one. Equal by default.
    columns : list of d names, optional
        Measures that have names are lined up by them, and others by position.
    space : {"flat", "sphere"}, optional
        On a sphere the points are (n, 2) degrees of latitude and longitude, in that order unless
        `columns` name them otherwise. Distances are then degrees of arc.
    period : float, optional
        Puts (n,) points on a circle of this length, such as 24 for hours. `space` is then "circle".
    """

    points: Floats
    masses: Floats
    columns: tuple[str, ...] | None = None
    space: str = "flat"
    period: float | None = None

    def __init__(
        self,
        points: ArrayLike,
        masses: ArrayLike | None = None,
        *,
        columns: Sequence[str] | None = None,
        space: str | None = None,
        period: float | None = None,
    ) -> None:
        inherits = space is None and period is None
        geometry = _space_of(points) if inherits else choose_space(space, period)
        points, masses, own = door.read_object(points, masses)
        points, columns = check_points(points), own if columns is None else columns
        if masses is not None and points.shape[1] == 1:
            refuse_bin_edges(len(points), as_array(masses, "masses").size)
        object.__setattr__(self, "points", points)
        masses = check_shares(masses, len(points), "masses", of="points of the measure")
        object.__setattr__(self, "masses", masses)
        if columns is not None:
            if isinstance(columns, str) or len(columns) != self.dimension:
                raise InputError(f"columns must be a list of {self.dimension} names")
            names = columns if isinstance(columns, LooseNames) else tuple(map(str, columns))
            object.__setattr__(self, "columns", names)
        if geometry is not FLAT:
            self._settle_in(geometry)

    def _settle_in(self, geometry: Space) -> None:
        names = self.columns
        if geometry is SPHERE and names and len(names) == 2 and latitude_axis(names):
            object.__setattr__(self, "points", check_points(self.points[:, ::-1]))
            turned = LooseNames(names[::-1]) if isinstance(names, LooseNames) else names[::-1]
            object.__setattr__(self, "columns", turned)
        geometry.check(self.points)
        object.__setattr__(self, "space", geometry.name)
        object.__setattr__(self, "period", geometry.period)

    @classmethod
    def from_image(
        cls, image: ArrayLike, *, mass: str | None = None, foreground: str = "light"
    ) -> Self:
        """A greyscale image's pixels as points, upright in x and y.

        Parameters
        ----------
        image : array-like of shape (height, width)
            Masked pixels have no mass, and no part in the threshold.
        mass : {None, "intensity"}
            Equal masses on the pixels beyond Otsu's threshold, or the grey level as mass.
        foreground : {"light", "dark"}
            Whether the shape is the high values or the low ones. Darkness is counted from 255 in
            a uint8 image, and from the largest value in any other.
        """
        return cls(*image_points(door.as_picture(image), mass, foreground))

    @classmethod
    def from_grid(cls, values: ArrayLike, spacing: ArrayLike = 1, origin: ArrayLike = 0) -> Self:
        """The mass `values[i, j, ...]` at `origin + (i, j, ...) * spacing`, in 1-D to 3-D.

        `spacing` and `origin` are one number, or one for each axis. Cells that are zero or masked
        give no point. `to_grid` is the reverse.
        """
        return cls(*grid_points(values, spacing, origin))

    @property
    def dimension(self) -> int:
        return self.points.shape[1]

    @property
    def geometry(self) -> Space:
        """For the library's own use: how to measure and move in `space`."""
        return FLAT if self.space == "flat" else choose_space(self.space, self.period)

    @property
    def mean(self) -> Floats:
        """On a sphere or a circle, the mean direction."""
        space = self.geometry
        return space.place(np.einsum("i,ik->k", self.masses, space.embed(self.points))[None])[0]

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        return f"<Measure: {len(self)} points {whereabouts(self)}>"


class _HasMasses(Protocol):
    @property
    def points(self) -> Floats: ...
    @property
    def masses(self) -> Floats: ...


MeasureLike = _HasMasses | ArrayLike


def to_grid(
    measure: MeasureLike, shape: int | Sequence[int], spacing: ArrayLike = 1, origin: ArrayLike = 0
) -> Floats:
    """A measure as an array of masses, whose cells lie as in `Measure.from_grid`.

    Each point shares its mass among the cells around it, so the array sums to one and has the
    measure's mean. Mass beyond the outermost cells is put on them, with an `InputWarning`.
    """
    given = as_measure(measure)
    require_flat(given, "to_grid")
    return gridded(given.points, given.masses, shape, spacing, origin)


def as_measure(
    value: MeasureLike,
    name: str = "measure",
    like: Measure | None = None,
    bare: door.Bare = "points",
) -> Measure:
    """Accept whatever the door does. Errors start with `name`.

    Named coordinates are put in the order of those of `like`.
    """
    if isinstance(value, Measure):
        measure = value
    else:
        try:
            points, masses, columns = door.read_object(value, None, bare)
            measure = Measure(points, masses, columns=columns, **_space_of(value).keywords)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        if bare == "points" and masses is None and columns is None:
            door.warn_if_picture(value, measure.points, name)
    if like:
        _require_same_space(measure, name, like, "the others are")
    return _lined_up(measure, like.columns, name) if like and like.columns else measure


def alike(model: Measure, points: ArrayLike, masses: ArrayLike | None = None) -> Measure:
    """A measure in the space of `model`."""
    return Measure(points, masses, **model.geometry.keywords)


def whereabouts(measure: Measure) -> str:
    return f"in {measure.dimension}-D" if measure.space == "flat" else measure.geometry.phrase


def is_on_a_line(measure: Measure) -> bool:
    return measure.dimension == 1 and measure.space == "flat"


def require_flat(measure: Measure, feature: str) -> None:
    if measure.space != "flat":
        raise InputError(f"{feature} is not supported {measure.geometry.phrase}")


def _space_of(value: Any) -> Space:
    """That of a measure or a state. Whatever else there is, is flat."""
    geometry = getattr(value, "geometry", None) if door.has_masses(value) else None
    return geometry if isinstance(geometry, Space) else FLAT


def _require_same_space(measure: Measure, name: str, like: Measure, subject: str) -> None:
    if (measure.space, measure.period) != (like.space, like.period):
        raise InputError(
            f"the measures are in different spaces: {name} is {measure.geometry.phrase}, but "
            f"{subject} {like.geometry.phrase}"
        )


def as_measures(
    values: Iterable[MeasureLike],
    like: Measure | None = None,
    noun: str = "measure",
    bare: door.Bare = "points",
) -> tuple[Measure, ...]:
    """At least one measure, all of one dimension and with the same `columns`.

    Those are the columns of `like`, or else of the first that has any.
    """
    # Iterating over one (n, d) cloud would quietly give n measures on a line.
    if not door.is_list(values):
        raise InputError(
            f"measures must be a list of measures or of point arrays, not one "
            f"{type(values).__name__}; for a single measure, write [measure], and for histograms, "
            "[Measure(bins, histogram), ...]"
        )
    given = list(values)
    measures = [as_measure(value, f"{noun} {n}", bare=bare) for n, value in enumerate(given)]
    if not measures:
        raise InputError("no measures were given: the list is empty")
    model, subject = (like, "the others are") if like else (measures[0], f"{noun} 0 is")
    for n, measure in enumerate(measures):
        _require_same_space(measure, f"{noun} {n}", model, subject)
    if columns := next((each.columns for each in (like, *measures) if each and each.columns), None):
        measures = [_lined_up(each, columns, f"{noun} {n}") for n, each in enumerate(measures)]
    for n, measure in enumerate(measures):
        if measure.dimension != measures[0].dimension:
            raise InputError(
                f"the measures differ in dimension: {noun} 0 is {measures[0].dimension}-D "
                f"and {noun} {n} is {measure.dimension}-D"
            )
    if not any(map(door.has_masses, given)) and _look_like_histograms(measures):
        warn_of_input(
            "these arrays each sum to one, as histograms do, but are read as points on a line. "
            "If they are masses, pass Measure(bins, histogram) for each"
        )
    return tuple(measures)


def in_order_of(like: Measure, particles: Any, name: str) -> Any:
    """Particles with their named coordinates ordered as in `like`. A frame becomes an array.

    Bare points are taken to be in the space of `like`.
    """
    if door.has_masses(particles):
        plain = not getattr(particles, "columns", None) and _space_of(particles) == like.geometry
        return particles if plain else as_measure(particles, name, like)
    if like.space != "flat" and not isinstance(particles, str):
        with errors_in(name):
            particles = alike(like, particles)
    elif not door.has_names(particles):
        return particles
    return as_measure(particles, name, like).points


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
    if own and measure.space == "sphere" and site_axes(own) == site_axes(columns) == (0, 1):
        return renamed(measure, columns)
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
