"""xarray's and ArviZ's objects, by the names of their dimensions. Neither library is imported."""

from itertools import product
from typing import Any

from baryflow.errors import InputError
from baryflow.measure.frames import Columns, is_frame

_DRAWS = {"chain", "draw"}
_POINTS = _DRAWS | {"sample", "__sample__", "samples", "point", "points", "obs"}
_ACROSS, _DOWN = {"x", "lon", "longitude", "column", "col"}, {"y", "lat", "latitude", "row"}


def labelled_columns(value: Any) -> Columns | None:
    """A column for each coordinate, or None if the object says no more than a bare array."""
    if is_frame(value):  # Its columns pass for attributes.
        return None
    value = _posterior(value)
    if hasattr(value, "data_vars"):
        arrays = list(value.data_vars.values())
        along = [d for d in value.dims if d in _POINTS] or list(value.dims)
        if not arrays or (len(along) > 1 and not _POINTS.issuperset(along)):
            raise InputError(
                f"a Dataset over {list(value.dims)} has no one dimension that counts the points: "
                "stack some as 'sample', or pass a variable to Measure.from_grid"
            )
        if stray := [one.name for one in arrays if not set(along) <= set(one.dims)]:
            raise InputError(f"the variables {stray} do not run along {along}: drop them")
        return [column for one in arrays for column in _columns(one, along, one.name)]
    if not hasattr(value, "dims") or not hasattr(value, "coords"):
        return None
    along = [d for d in value.dims if d in _POINTS]
    worded = [d for d in value.dims if d in value.coords and value[d].dtype.kind in "OUT"]
    if not along and value.ndim == 2 and worded:
        along = [d for d in value.dims if d != worded[-1]]
    name = value.name if holds_draws(value) else None
    return _columns(value, along, name) if along else None


def holds_draws(value: Any) -> bool:
    value = _posterior(value)
    return hasattr(value, "dims") and bool(_DRAWS & {*value.dims, *getattr(value, "coords", ())})


def is_grid(value: Any) -> bool:
    names = {str(name).lower() for name in getattr(value, "dims", ())}
    return bool(names & _ACROSS and names & _DOWN) and min(value.shape) > 3


def rows_first(value: Any) -> Any:
    return value.T if is_grid(value) and str(value.dims[0]).lower() in _ACROSS else value


def _posterior(value: Any) -> Any:
    return value.posterior if hasattr(value, "groups") and hasattr(value, "posterior") else value


def _columns(array: Any, along: list[Any], name: Any) -> Columns:
    """Named as ArviZ's summaries are: mu, theta[0], theta[1]. With no name, by the labels alone."""
    rest = [d for d in array.dims if d not in along]
    places = list(product(*(array[d].values.tolist() for d in rest)))
    values = array.transpose(*rest, *along).values.reshape(len(places), -1)
    if name is None:
        labels = [place[0] if len(place) == 1 else place or 0 for place in places]
    else:
        labels = [f"{name}[{', '.join(map(str, at))}]" if at else str(name) for at in places]
    return [*zip(labels, values, strict=True)]
