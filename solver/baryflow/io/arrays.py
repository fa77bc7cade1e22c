"""NumPy's .npy and .npz files. Nothing in them is ever unpickled."""

import io
import math
from typing import IO

import numpy as np
from numpy.dtypes import StringDType
from numpy.lib import format as npy
from numpy.typing import NDArray

from baryflow.errors import InputError, errors_in, shortened
from baryflow.io.archive import damage_as_input_error, open_archive
from baryflow.io.limits import Limits
from baryflow.io.matrices import as_picture, read_matrices
from baryflow.io.options import ReadOptions
from baryflow.io.reading import WARNING, FileReading, join_parts, listed
from baryflow.io.table import Table, read_table
from baryflow.io.table.spaces import SPACE_COLUMN, with_stated_space
from baryflow.measure.names import MASS_NAMES, has_role, is_familiar, role_key

_KIND = "array"


def read_npy(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """One measure from an (n,) or (n, d) array, or several from an (N, n, d) array."""
    array = load_array(io.BytesIO(data), len(data), limits)
    return read_arrays(file, {"": array}, options, limits)


def read_npz(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """The measures in an archive of arrays."""
    archive = open_archive(data, limits)
    arrays = {}
    cells = 0
    for member in archive.infolist():
        with damage_as_input_error(".npz file"), archive.open(member) as stream:
            array = load_array(stream, member.file_size, limits, cells_so_far=cells)
        arrays[member.filename.removesuffix(".npy")] = array
        cells += array.size
    if {"indices", "indptr", "format"} <= set(arrays):
        raise InputError("a sparse matrix cannot be read as measures; save it as a dense array")
    if SPACE_COLUMN in arrays:
        options = with_stated_space(options, arrays.pop(SPACE_COLUMN))
    return read_arrays(file, arrays, options, limits)


def read_arrays(
    file: str, arrays: dict[str, NDArray], options: ReadOptions, limits: Limits
) -> FileReading:
    """A measure from each array, unless the arrays' names say that they are parts of one table."""
    if options.kind == "picture":
        return read_matrices(file, arrays, options, limits)
    stacks = [] if options.kind else list(filter(_is_stack, arrays.values()))
    hints = [as_picture(a[len(a) // 2] if a.ndim == 3 else None) for a in stacks[:1]]
    try:
        if table := _as_one_table(arrays, limits):
            return read_table(file, _KIND, table, options, limits)
        return _read_each(file, arrays, options, limits).noting(*hints)
    except InputError as error:
        offered = [each.label for each in error.suggestions]
        raise error.suggesting(*(h for h in hints if h.label not in offered)) from None


def _is_stack(array: NDArray) -> bool:
    """Whether an array has the shape of several pictures, or of one in colour."""
    if array.ndim not in (3, 4) or array.dtype.kind not in "biuf" or not array.size:
        return False
    return min(array.shape[1:3]) > 3 or (array.shape[2] >= 3 and array.dtype == np.uint8)


def load_array(stream: IO[bytes], size: int, limits: Limits, cells_so_far: int = 0) -> NDArray:
    """The array in an .npy stream of `size` bytes, refused by its header if it is too large."""
    with damage_as_input_error(".npy array"):
        old = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
        if dtype.hasobject:
            raise InputError("it holds pickled Python objects, which are never loaded")
        limits.check("cells", cells_so_far + math.prod(shape) * len(dtype.names or "1"))
        if math.prod(shape) * dtype.itemsize > size:
            raise InputError("the array is cut short")
        stream.seek(0)
        return npy.read_array(stream, allow_pickle=False)


def _as_one_table(arrays: dict[str, NDArray], limits: Limits) -> Table | None:
    """The table in `points` and `masses`, in `X` and `labels`, or in `x`, `y` and `mass`."""
    matrices = [name for name, array in arrays.items() if array.ndim == 2]
    vectors = [name for name, array in arrays.items() if array.ndim == 1]
    if len(matrices) == 1 and any(map(has_role, vectors)):
        table = _matrix_table(arrays[matrices[0]], limits)
        columns = arrays.get("columns")
        used = [*matrices, *filter(has_role, vectors)]
        if columns is not None and columns.shape == (len(table.names),):
            table.names, table.named = [str(name) for name in columns], True
            used.append("columns")
        extras = [name for name in vectors if has_role(name)]
    elif len(vectors) == len(arrays) > 1 and all(map(is_familiar, vectors)):
        extras = used = vectors
        if len({len(arrays[name]) for name in vectors}) > 1 and not any(map(has_role, vectors)):
            return None
        limits.check("points", len(arrays[vectors[0]]))
        table = Table(names=[], named=True, columns=[], rows=_row_numbers(arrays[vectors[0]]))
        table.notes.append("The arrays are read as the columns of one table.")
    else:
        return None
    for name in extras:
        if len(arrays[name]) != len(table.rows):
            raise InputError(
                f"'{shortened(name)}' has {len(arrays[name])} values for {len(table.rows)} points"
            )
        table.names.append("mass" if role_key(name) == MASS_NAMES[1] else name)
        table.columns.append(_as_column(arrays[name]))
    if unused := [name for name in arrays if name not in used]:
        table.notes.append(f"Arrays not used: {listed(unused)}.")
    return table


def _read_each(
    file: str, arrays: dict[str, NDArray], options: ReadOptions, limits: Limits
) -> FileReading:
    parts: list[tuple[str, NDArray]] = []
    for name, array in arrays.items():
        limits.check("measures", len(parts) + (len(array) if array.ndim == 3 else 1))
        if array.ndim == 3:
            parts += [(f"{name} {i + 1}".strip(), part) for i, part in enumerate(array)]
        else:
            parts.append((name, array))
    if not parts:
        raise InputError("it holds no points")
    limits.check("points", sum(len(array) for _, array in parts if array.ndim))
    readings = []
    for name, array in parts:
        with errors_in(name and f"array '{shortened(name)}'"):
            table = _matrix_table(array, limits)
            readings.append((name, read_table(file, _KIND, table, options, limits)))
    return join_parts(readings)


def _matrix_table(array: NDArray, limits: Limits) -> Table:
    fields = array.dtype.names
    if array.ndim not in ((1,) if fields else (1, 2)):
        raise InputError(f"points need the shape (n,), (n, d) or (N, n, d), not {array.shape}")
    limits.check("points", len(array))
    rows = _row_numbers(array)
    if fields:
        columns = [_as_column(array[name]) for name in fields]
        return Table(names=list(fields), named=True, columns=columns, rows=rows)
    if array.dtype.kind not in "biuf":
        raise InputError(f"points must be real numbers, not {array.dtype}")
    matrix = array.reshape(len(array), -1)
    limits.check("columns", matrix.shape[1])
    table = Table(names=[""] * matrix.shape[1], named=False, columns=list(matrix.T), rows=rows)
    if matrix.shape[1] >= max(len(matrix), 4):
        note = "Each row is read as a point. If the points are the columns, transpose."
        table.notes.append(WARNING * (len(matrix) <= 3 and matrix.shape[1] > 10) + note)
    return table


def _row_numbers(array: NDArray) -> NDArray[np.int64]:
    if array.size == 0:
        raise InputError("it holds no points")
    return np.arange(1, len(array) + 1)


def _as_column(array: NDArray) -> NDArray:
    if array.ndim != 1 or array.dtype.kind not in "biufUS":
        raise InputError(f"a column must hold real numbers or text, not {array.dtype}")
    with damage_as_input_error("array of text"):
        return array.astype(StringDType()) if array.dtype.kind in "US" else array
