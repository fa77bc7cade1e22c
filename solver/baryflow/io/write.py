"""Results as CSV and .npz files that `read_measures` reads back."""

import io
import numbers
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from baryflow.errors import InputError
from baryflow.io.table.spaces import SPACE_COLUMN, space_text
from baryflow.measure import Measure, MeasureLike, as_measure
from baryflow.measure import names as meaning
from baryflow.measure.columns import LooseNames

_PLAIN = re.compile(r"[\w.]*")


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """A CSV file in which numbers keep every digit and a spreadsheet keeps text as text."""
    text = "".join(",".join(map(_cell, row)) + "\n" for row in (header, *rows))
    # Excel needs the byte-order mark to recognise UTF-8; other programs prefer none.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def measure_csv(result: MeasureLike, columns: Sequence[str] | None = None) -> bytes:
    """A row for each point: its coordinates under the names in `columns`, `mass`, and any space."""
    measure = as_measure(result)
    rows, space = np.column_stack([measure.points, measure.masses]).tolist(), _stated(measure)
    header = [*_coordinate_names(measure, columns), "mass", *space]
    return csv_bytes(header, ([*row, *space.values()] for row in rows))


def measure_npz(result: MeasureLike, columns: Sequence[str] | None = None) -> bytes:
    """The arrays `points` (m, d), `masses` (m,) and `columns` (d,), and any space and trim."""
    measure, file = as_measure(result), io.BytesIO()
    names = np.array(_coordinate_names(measure, columns))
    more: dict[str, Any] = _stated(measure)
    if isinstance(trim := getattr(result, "trim", 0), float) and trim:
        more["trim"] = trim
    np.savez_compressed(file, points=measure.points, masses=measure.masses, columns=names, **more)
    return file.getvalue()


def _stated(measure: Measure) -> dict[str, str]:
    return {} if measure.space == "flat" else {SPACE_COLUMN: space_text(measure.geometry)}


def history_row(state: Any) -> tuple[int, int, float, float, float]:
    """What `history_csv` keeps of a `State`, or of anything with its attributes."""
    size = len(state.points)
    return state.iteration, size, state.objective, state.shape_objective, state.velocity_norm


def history_csv(rows: Iterable[Iterable[float]]) -> bytes:
    """The course of a run, from the `history_row` of each state."""
    header = ("iteration", "support_size", "objective", "shape_objective", "velocity_norm")
    return csv_bytes(header, rows)


def _cell(value: object) -> str:
    if value is None or isinstance(value, numbers.Real):
        return "" if value is None else str(value)
    text = meaning.escape_formula(str(value))
    # Quoted whatever the separator, since a spreadsheet may split on semicolons or tabs.
    return text if _PLAIN.fullmatch(text) else '"' + text.replace('"', '""') + '"'


def _coordinate_names(measure: Measure, columns: Sequence[str] | None) -> list[str]:
    """`columns`, with a suffix on any that would not be read back as a coordinate."""
    if columns is None and not isinstance(measure.columns, LooseNames):
        columns = measure.columns
    names = (
        meaning.default_columns(measure.dimension, measure.space) if columns is None else columns
    )
    if len(names) != measure.dimension:
        raise InputError(f"{len(names)} column names were given for {measure.dimension}-D points")
    counters = meaning.sampler_columns(names)
    return [
        f"{name}_coordinate"
        if meaning.is_index_name(name)
        or (meaning.has_role(name) and not meaning.role_key(name).startswith("weight"))
        or name in counters
        or meaning.identifies_rows(name, values)
        else name
        for name, values in zip(names, measure.points.T, strict=True)
    ]
