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
from baryflow.measure.frames import index_names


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
        schema = metadata.schema.to_arrow_schema()
        usable = [field.name for field in schema if _is_usable(field.type)]
        # A name may repeat in every row, so a batch is no longer than its widest could be.
        rows = max(limits.unpacked_bytes // _widest_text(metadata), 1)
        source, batches, size = parquet.ParquetFile(pa.BufferReader(data)), [], 0
        for batch in source.iter_batches(min(rows, 1 << 20), columns=usable, use_threads=False):
            limits.check("unpacked_bytes", size := size + batch.nbytes)
            batches.append(batch)
        if not usable or not batches:
            raise InputError("it holds no points: each coordinate needs a column of numbers")
        content = pa.Table.from_batches(batches)
        content.validate(full=True)
        columns, indices = [_as_column(column) for column in content.columns], index_names(schema)
    # pandas stores an index without a name under one of its own.
    names = ["#" if n.startswith("__index_level_") else n for n in content.column_names]
    numbers = np.arange(content.num_rows) + 1
    table = Table(names=names, named=True, columns=columns, rows=numbers, indices=indices)
    if unread := [name for name in schema.names if name not in usable]:
        table.notes.append(f"Lists, records, times and bytes are not read: {listed(unread)}.")
    return read_table(file, "array", table, options, limits)


def _check_size(metadata: Any, limits: Limits) -> None:
    limits.check("columns", metadata.num_columns)
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    rows = max(metadata.num_rows, sum(abs(group.num_rows) for group in groups))
    limits.check("points", rows)
    limits.check("cells", rows * metadata.num_columns)
    limits.check("unpacked_bytes", sum(abs(group.total_byte_size) for group in groups))


def _widest_text(metadata: Any) -> int:
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    chunks = (group.column(at) for group in groups for at in range(group.num_columns))
    return 1 + sum(abs(c.total_uncompressed_size) for c in chunks if "BYTE" in c.physical_type)


def _is_usable(kind: Any) -> bool:
    """Numbers, and whatever may name a measure."""
    from pyarrow import types

    kind = kind.value_type if types.is_dictionary(kind) else kind
    kinds = "integer floating decimal boolean string large_string string_view date timestamp time"
    return any(getattr(types, f"is_{name}")(kind) for name in kinds.split())


def _as_column(column: Any) -> NDArray:
    import pyarrow as pa

    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    kind = column.type
    if pa.types.is_decimal(kind):
        return column.cast(pa.float64()).to_numpy()
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return column.to_numpy()
    return np.array(column.cast(pa.string()).fill_null("").to_pylist(), dtype=StringDType())
