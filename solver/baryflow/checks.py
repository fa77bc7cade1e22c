"""Argument checks. Each returns the clean value or raises an `InputError` that names it."""

from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from baryflow.errors import InputError

Floats = NDArray[np.float64]
RandomState = int | np.random.Generator | np.random.RandomState | None

_LARGEST_COORDINATE = 1e150  # Its square still fits a float64.
_NOT_ARRAYS = (
    ("nnz", "a sparse matrix", "matrix.toarray()"),
    ("obsm", "an AnnData object", 'adata.obsm["X_pca"] or adata.to_df()'),
    (
        "requires_grad",
        "a tensor that requires gradients",
        "tensor.detach().cpu(), or use baryflow.torch",
    ),
)


def frozen(array: Floats) -> Floats:
    array.setflags(write=False)
    return array


def as_array(values: Any, name: str) -> NDArray:
    """NumPy's view of an object, with any mask. If there is none, the error says what gives one."""
    for mark, kind, remedy in _NOT_ARRAYS:
        if getattr(values, mark, False) is not False:
            raise InputError(f"{name} is {kind}: pass {remedy}")
    try:
        return values if np.ma.isMaskedArray(values) else np.asarray(values)
    except (TypeError, ValueError) as error:
        if isinstance(values, tuple) and len(values) == 2:
            refuse_bin_edges(*map(np.size, values))
        raise InputError(
            f"{name} must be a rectangular array of numbers, whose rows do not differ in length "
            f"({error})"
        ) from error


def refuse_bin_edges(count: int, other_count: int) -> None:
    if abs(count - other_count) == 1:
        raise InputError(
            f"there are {count} points and {other_count} masses. If these are a histogram's edges "
            "and counts, pass Measure((edges[:-1] + edges[1:]) / 2, counts)"
        )


def _floats(values: ArrayLike, name: str) -> Floats:
    """A float64 copy, refusing what NumPy would convert by dropping something."""
    if np.ma.is_masked(array := as_array(values, name)):
        raise InputError(f"{name} has masked entries")
    try:
        if array.dtype.kind in "biufO" and values is not None:
            return np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a rectangular array of numbers ({error})") from error
    raise InputError(f"{name} must hold real numbers, not values of type {array.dtype}")


def check_points(points: ArrayLike, name: str = "points") -> Floats:
    """A read-only (n, d) copy. A flat array is n points on a line."""
    array = _floats(points, name)
    if array.ndim not in (1, 2):
        raise InputError(f"{name} must have shape (n, d) or (n,), not {array.shape}")
    if array.size == 0:
        raise InputError(f"{name} is empty: its shape is {array.shape}")
    array = array.reshape(len(array), -1)
    if not np.abs(array).max() <= _LARGEST_COORDINATE:
        row, column = np.argwhere(~(np.abs(array) <= _LARGEST_COORDINATE))[0]
        value = array[row, column]
        raise InputError(
            f"{name} has {'NaN' if np.isnan(value) else value} in row {row}, column {column}; "
            f"coordinates must be finite and within ±{_LARGEST_COORDINATE:g}"
        )
    return frozen(array)


def check_costs(costs: ArrayLike) -> Floats:
    """An (n, m) table of finite numbers. It may be large, so it is copied only if it must be."""
    table = as_array(costs, "costs")
    usable = table.dtype == np.float64 and table.flags.carray and not np.ma.isMaskedArray(table)
    table = table if usable else _floats(table, "costs")
    if table.ndim != 2 or not table.size:
        raise InputError(f"costs must have shape (rows, columns), not {table.shape}")
    if not np.isfinite([table.min(), table.max()]).all():
        row, column = np.argwhere(~np.isfinite(table))[0]
        raise InputError(
            f"costs[{row}, {column}] is {table[row, column]}; every cost must be finite, so give "
            "a forbidden move a large one"
        )
    return table


def check_shares(values: ArrayLike | None, count: int, name: str, of: str) -> Floats:
    """`count` non-negative shares, scaled to sum to one; equal ones if `values` is None."""
    if values is None:
        return frozen(np.full(count, 1 / count))
    shares = _floats(values, name)
    if shares.ndim == 2 and shares.shape[1] == 1:
        shares = shares[:, 0]
    if shares.ndim != 1:
        raise InputError(f"{name} must be a flat list of {count} numbers, not shape {shares.shape}")
    if len(shares) != count:
        raise InputError(f"{name} has {len(shares)} entries for {count} {of}")
    valid = np.isfinite(shares) & (shares >= 0)
    if not valid.all():
        first = int(valid.argmin())
        raise InputError(f"{name}[{first}] is {shares[first]}; it must be finite and not negative")
    if not shares.any():
        raise InputError(f"{name} are all zero; at least one of the {of} needs a positive share")
    shares = shares / shares.max()  # The sum could overflow.
    return frozen(shares / shares.sum())


def check_integer(value: Any, name: str, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def check_step(step: Any) -> float:
    if not isinstance(step, Real) or not 0 < float(step) < 1:
        raise InputError(f"step must lie strictly between 0 and 1, not {step!r}")
    return float(step)


def check_trim(trim: Any) -> float:
    if isinstance(trim, bool) or not isinstance(trim, Real) or not 0 <= float(trim) < 1:
        raise InputError(f"trim must be a share of at least 0 and less than 1, not {trim!r}")
    return float(trim)


def check_tolerance(tol: Any) -> float:
    if not isinstance(tol, Real) or not 0 <= float(tol) < np.inf:
        raise InputError(f"tol must be a finite number that is not negative, not {tol!r}")
    return float(tol)


def check_random_state(random_state: RandomState) -> np.random.Generator:
    if isinstance(random_state, np.random.RandomState):
        random_state = int(random_state.randint(2**31))
    if random_state is not None and not isinstance(random_state, np.random.Generator):
        random_state = check_integer(random_state, "random_state", least=0)
    return np.random.default_rng(random_state)
