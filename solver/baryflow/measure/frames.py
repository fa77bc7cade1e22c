"""Data frames, through Narwhals. Their columns' names mean what they mean in a file."""

from typing import Any

import numpy as np

from baryflow.checks import Floats, check_points
from baryflow.errors import InputError, shortened, warn_of_input
from baryflow.measure import names as meaning
from baryflow.measure.columns import LooseNames

Columns = list[tuple[Any, Any]]  # Each one's label and values; None for those that hold times.
Cloud = tuple[Any, Any, tuple[str, ...] | None]  # Points, masses and the columns' names.


def is_frame(value: object) -> bool:
    kind = type(value)  # A lazy frame warns when it is asked for these itself.
    return hasattr(kind, "columns") and (hasattr(kind, "dtypes") or hasattr(kind, "schema"))


def frame_columns(value: Any) -> Columns | None:
    """The columns of a pandas, Polars or Arrow table, or of a NumPy array with named fields."""
    if isinstance(value, np.ndarray):
        return [(name, value[name]) for name in value.dtype.names or ()] or None
    if not is_frame(value):
        return None
    import narwhals as nw

    schema = None if hasattr(value, "collect_schema") else getattr(value, "schema", None)
    labels, index = None, index_names(schema)
    if hasattr(value, "set_axis"):  # pandas' labels may repeat, and need not be text.
        labels = list(value.columns)
        value = value.set_axis([str(at) for at in range(len(labels))], axis=1)
    frame = nw.from_native(value, pass_through=True)
    if frame is value and not isinstance(frame, nw.DataFrame | nw.LazyFrame):
        frame = nw.from_arrow(value, backend="pyarrow")
    frame = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
    columns = []
    for label, series in zip(labels or frame.columns, frame.iter_columns(), strict=True):
        native = series.to_native()
        period = "period" in str(getattr(native, "dtype", getattr(native, "type", "")))
        timed = series.dtype.is_temporal() or period
        columns.append((label, None if timed else series.to_numpy()))
    return [column for column in columns if column[0] not in index] or None


def index_names(schema: Any) -> list[str]:
    """The columns of an Arrow schema that were a pandas index."""
    stored = (getattr(schema, "pandas_metadata", None) or {}).get("index_columns", ())
    return [name for name in stored if isinstance(name, str)]


def are_default(columns: Columns) -> bool:
    """Whether the labels only count the columns, as those of a frame made from a matrix do."""
    named = (str(label).removeprefix("column_") for label, _ in columns)
    return all(name == str(at) for at, name in enumerate(named))


def read_columns(given: Columns, masses: Any, *, parameters: bool) -> Cloud:
    """`masses` may name a column. Of a model's `parameters`, none is taken for masses unasked."""
    names = [str(label) for label, _ in given]
    numbered = not any(isinstance(label, str | tuple) for label, _ in given)
    skipped, columns = meaning.sampler_columns(names), []
    for name, (_, cells) in zip(names, given, strict=True):
        if name in skipped or (meaning.is_index_name(name) and len(names) > 1):
            continue
        if cells is None:
            warn_of_input(f"column '{shortened(name)}' holds times and is left out")
        else:
            columns.append((name, check_points(cells, f"column '{shortened(name)}'")[:, 0]))
    for name, values in list(columns):
        if len(columns) > 1 and meaning.identifies_rows(name, values):
            columns = [column for column in columns if column[1] is not values]
            warn_of_input(
                f"column '{shortened(name)}' identifies the rows and is left out; "
                "if it is a coordinate, rename it"
            )
    chosen = _mass_column(columns) if masses is None and not parameters else masses
    if isinstance(chosen, str):
        if chosen not in dict(columns):
            raise InputError(f"masses names no column of the data frame: '{shortened(chosen)}'")
        masses = dict(columns)[chosen]
        columns = [column for column in columns if column[0] != chosen]
    if not columns:
        raise InputError("the data frame has no column of coordinates")
    points, kept = np.column_stack([values for _, values in columns]), [n for n, _ in columns]
    if not numbered:
        return points, masses, tuple(kept)
    return points, masses, None if are_default(given) else LooseNames(kept)


def warn_of_counts(value: Any) -> None:
    """Of a pandas Series that is a histogram, as `value_counts()` and `groupby().size()` give."""
    index, name = getattr(value, "index", None), getattr(value, "name", None)
    if index is None or not hasattr(index, "dtype"):
        return
    if index.name is None and type(index).__name__ == "RangeIndex":
        return
    if meaning.is_amount_name(str(name)) or (name is None and index.name is not None):
        places = "series.index.mid" if hasattr(index, "mid") else "series.index"
        warn_of_input(
            "the values of this Series are read as points on a line. If they count how much lies "
            f"at each entry of its index, pass Measure({places}, series); if not, series.to_numpy()"
        )


def _mass_column(columns: list[tuple[str, Floats]]) -> str | None:
    """The column named as masses, if it cannot well be a coordinate.

    A frame has no report in which to see that `height, weight` became one-dimensional.
    """
    named = [c for key in meaning.MASS_NAMES for c in columns if meaning.role_key(c[0]) == key]
    amounts = [c for c in columns if meaning.is_amount_name(c[0]) and (c[1] >= 0).all()]
    if len(columns) == 1 or not (named or amounts):
        return None
    if named:
        name, values = named[0]
        beside_axes = all(meaning.is_axis_name(other) for other, _ in columns if other != name)
        if (values >= 0).all() and (beside_axes or np.isclose(values.sum(), 1)):
            return name
    name = (amounts or named)[0][0]
    warn_of_input(
        f"column '{shortened(name)}' is read as a coordinate. If it holds the masses, write "
        f"Measure(frame, {name!r}); if not, Measure(frame, np.ones(len(frame))) says so"
    )
    return None
