"""MATLAB's .mat files up to version 7, through SciPy.

SciPy believes the sizes and type codes in a file, and a wrong one can take all memory or crash
the process. So each variable is unpacked and checked here, and SciPy gets only those that pass.
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray
from scipy.io import loadmat

from baryflow.errors import InputError, shortened
from baryflow.io.archive import damage_as_input_error
from baryflow.io.arrays import read_arrays
from baryflow.io.limits import Limits
from baryflow.io.matrices import is_coloured
from baryflow.io.options import ReadOptions
from baryflow.io.reading import FileReading, listed

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_BYTES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 4, 9: 8, 12: 8, 13: 8}
_TEXT_TYPES = (1, 2, 4, 16, 17, 18)
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)
_COMPLEX = 0x800
_MOST_EXTRA_ARRAYS = 10_000


def read_mat(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """The numeric arrays in the variables, cells and structs, read as those of an .npz file are."""
    with damage_as_input_error("MATLAB file"), warnings.catch_warnings():
        warnings.filterwarnings("error", message="Duplicate variable|Unreadable variable")
        checked = _Checked(data, limits)
        variables = loadmat(io.BytesIO(checked.content))
    variables = {name: value for name, value in variables.items() if not name.startswith("__")}
    arrays, unused, notes = {}, checked.skipped, []
    for variable, value in variables.items():
        # The fields of a lone struct are named as columns are: x, y, mass.
        lone = len(variables) == 1 and value.dtype.names is not None
        for name, array in _leaves("" if lone else variable, value):
            if array.dtype.kind not in "biuf" or array.size < 2:
                unused.append(name)
            elif array.ndim == 2 and 1 in array.shape:
                arrays[name] = array.ravel()
            elif _is_stacked_last(array, options):
                arrays[name] = np.moveaxis(array, -1, 0)
                notes.append(f"'{shortened(name)}' is read as a stack along its last axis.")
            else:
                arrays[name] = array
    if unused:
        notes.append(f"Variables not used: {listed(unused)}.")
    if not arrays:
        raise InputError("it holds no full array of real numbers; convert a table with table2array")
    return read_arrays(file, arrays, options, limits).noting(*notes)


def _leaves(name: str, value: NDArray) -> Iterator[tuple[str, NDArray]]:
    """The arrays inside cells and structs, each named by the way to it."""
    if not value.dtype.hasobject:
        yield name, value
        return
    for number, item in enumerate(value.ravel(order="F"), start=1):
        place = f"{name} {number}" if value.size > 1 else name
        for field in value.dtype.names or [""]:
            part = item[field] if field else item
            if part is not None:
                yield from _leaves(f"{place} {field}".strip(), part)


def _is_stacked_last(array: NDArray, options: ReadOptions) -> bool:
    """MATLAB stacks along the last axis, but a file saved from Python keeps the first."""
    if array.ndim != 3:
        return array.ndim == 4 and array.shape[2] in (1, 3)
    first, middle, last = array.shape
    if options.kind == "picture":
        return not is_coloured(array) and not first != middle == last
    return middle <= 3 and middle < first


class _Checked:
    """A file's `content` without compression, and with every array not of a plain class emptied."""

    def __init__(self, data: bytes, limits: Limits) -> None:
        self._order = {b"IM": "<", b"MI": ">"}[data[126:_HEADER_BYTES]]
        self._limits = limits
        self._cells = self._arrays = self._bytes = 0
        self.skipped: list[str] = []
        kept = [data[:_HEADER_BYTES]]
        for kind, body in self._elements(memoryview(data)[_HEADER_BYTES:]):
            if kind == _COMPRESSED:
                ((kind, body),) = self._elements(self._unpack(body))
            if plain := self._plain(kind, body):
                kept.append(self._packed(kind, plain))
            else:
                texts = (bytes(part) for code, part in self._elements(body) if code == 1)
                self.skipped.append(next(texts, b"").decode("latin-1") or "(unnamed)")
        self.content = b"".join(kept)

    def _unpack(self, packed: memoryview) -> memoryview:
        (size,) = struct.unpack_from(
            self._order + "I", zlib.decompressobj().decompress(packed, 8), 4
        )
        self._bytes += size
        self._limits.check("unpacked_bytes", self._bytes)
        unpacker = zlib.decompressobj()
        content = unpacker.decompress(packed, size + 16)
        _require(unpacker.eof)
        return memoryview(content)

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        """The type and the content of each element in a row of them."""
        position = 0
        while position < len(data):
            kind, size = struct.unpack_from(self._order + "II", data, position)
            start, end = position + 8, position + 8 + size + (-size % 8) * (kind != _COMPRESSED)
            if kind >> 16:  # Up to four bytes share their tag's eight.
                kind, size, start, end = kind & 0xFFFF, kind >> 16, position + 4, position + 8
                _require(kind != _MATRIX)
            _require(start + size <= min(end, len(data)))
            yield kind, data[start : start + size]
            position = end

    def _packed(self, kind: int, body: bytes | memoryview) -> bytes:
        return struct.pack(self._order + "II", kind, len(body)) + body + bytes(-len(body) % 8)

    def _plain(self, kind: int, body: memoryview) -> bytes | memoryview:
        """An array's content, or none if it is not plain. Raises if it is inconsistent."""
        _require(kind == _MATRIX)
        self._arrays += 1
        self._limits.check("measures", self._arrays - _MOST_EXTRA_ARRAYS)
        if not body:
            return b""
        parts = self._elements(body)
        (flags, _) = struct.unpack(self._order + "II", next(parts)[1])
        array_class = flags & 0xFF
        if flags & _COMPLEX or array_class not in (_CELL, _STRUCT, _CHAR, *_NUMERIC):
            return b""
        shape = np.frombuffer(next(parts)[1], self._order + "u4")
        _require(2 <= len(shape) <= 32)
        count = math.prod(shape.tolist())
        self._cells += count
        self._limits.check("cells", max(self._cells, int(shape.max())))
        next(parts)  # Its name.
        if array_class == _STRUCT:
            (name_length,) = struct.unpack(self._order + "I", next(parts)[1])
            count *= len(next(parts)[1]) // name_length
        if array_class in (_CELL, _STRUCT):
            members = [self._packed(_MATRIX, self._plain(*part)) for part in parts]
            _require(len(members) == count)
            heading = islice(self._elements(body), 5 if array_class == _STRUCT else 3)
            return b"".join([*(self._packed(*part) for part in heading), *members])
        code, values = next(parts)
        if array_class == _CHAR:
            _require(code in _TEXT_TYPES)
        else:
            _require(code in _NUMBER_BYTES and len(values) == count * _NUMBER_BYTES[code])
        _require(next(parts, None) is None)
        return body


def _require(condition: bool) -> None:
    if not condition:
        raise InputError("not a readable MATLAB file (it is damaged or cut short)")
