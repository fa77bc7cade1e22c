"""Parquet tables, through the `parquet` extra."""

from typing import Any

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import NDArray

from baryflow.errors import InputError, MissingExtraError, import_extra
from baryflow.io.archive import damage_as_input_error
from baryflow.io.limits import Limits
from baryflow.io.options import ReadOptions
from baryflow.io.reading import FileReading, listed
from baryflow.io.table import Table, read_table


class _MissingReaderError(InputError, MissingExtraError):
    """Whoever handles a file that cannot be read must handle this one too."""


def read_parquet(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """The measures in a Parquet file, whose columns mean what they would in a CSV."""
    try:
        parquet = import_extra("pyarrow.parquet", extra="parquet", feature="Reading Parquet")
    except MissingExtraError as error:
        raise _MissingReaderError(f"{error}, or save the table as CSV") from error
    import pyarrow as pa

    with damage_as_input_error("Parquet file"):
        metadata = parquet.read_metadata(pa.BufferReader(data))
        _check_size(metadata, limits)
        fields = list(metadata.schema.to_arrow_schema())
        flat = [field.name for field in fields if not pa.types.is_nested(field.type)]
        # As dictionaries, so that one long name in a million rows is counted before it is copied.
        source = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=flat)
        content = source.read(flat, use_threads=False)
        content.validate(full=True)
        limits.check("unpacked_bytes", sum(map(_text_bytes, content.columns)))
        columns = [_as_column(column) for column in content.columns]
    if not columns or not content.num_rows:
        raise InputError("it holds no points: each coordinate needs a column of numbers")

    # pandas stores an index without a name under one of its own.
    names = ["#" if n.startswith("__index_level_") else n for n in content.column_names]
    table = Table(names=names, named=True, columns=columns, rows=np.arange(content.num_rows) + 1)
    if nested := [field.name for field in fields if pa.types.is_nested(field.type)]:
        table.notes.append(f"Columns of lists or records are not read: {listed(nested)}.")
    return read_table(file, "array", table, options, limits)


def _check_size(metadata: Any, limits: Limits) -> None:
    limits.check("columns", metadata.num_columns)
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    rows = max(metadata.num_rows, sum(abs(group.num_rows) for group in groups))
    limits.check("points", rows)
    limits.check("cells", rows * metadata.num_columns)
    limits.check("unpacked_bytes", sum(abs(group.total_byte_size) for group in groups))


def _text_bytes(column: Any) -> int:
    import pyarrow as pa
    import pyarrow.compute as pc

    if not pa.types.is_dictionary(column.type):
        return 0
    lengths = (pc.binary_length(part.dictionary).take(part.indices) for part in column.chunks)
    return sum(pc.sum(each).as_py() or 0 for each in lengths)


def _as_column(column: Any) -> NDArray:
    import pyarrow as pa

    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    kind = column.type
    if pa.types.is_decimal(kind):
        return column.cast(pa.float64()).to_numpy()
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return column.to_numpy()
    if pa.types.is_binary(kind) or pa.types.is_large_binary(kind):
        return np.full(len(column), "bytes", dtype=StringDType())
    return np.array(column.cast(pa.string()).fill_null("").to_pylist(), dtype=StringDType())
