"""PLY, as text or binary."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from baryflow.errors import InputError
from baryflow.io.archive import damage_as_input_error
from baryflow.io.encoding import ascii_text, marked_encoding
from baryflow.io.limits import Limits
from baryflow.io.meshes.mesh import Mesh, bad_row, check_counts, mesh_reading, statements
from baryflow.io.options import ReadOptions
from baryflow.io.reading import FileReading, listed

_END = re.compile(rb"[\r\n][ \t]*end_header[ \t]*(?:\r\n|\r|\n)")
_ORDERS: dict[str, Any] = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_TYPES = {"int": "int32", "uint": "uint32", "float": "float32", "char": "int8", "uchar": "uint8"}
_CUT_SHORT = "the PLY file does not have the rows that its header counts"

Rows = dict[str, Any]  # The values of each property.


@dataclass
class _Element:
    """A block of rows. A property has one type, or for a list those of its length and items."""

    name: str
    count: int
    properties: dict[str, list[np.dtype]] = field(default_factory=dict)


def read_ply(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """One measure from the vertices' x, y and z."""
    data = ascii_text(data) if marked_encoding(data[:8]) else data
    with damage_as_input_error("PLY file"), np.errstate(invalid="ignore"):
        form, elements, start = _read_header(data)
        named = {element.name: element for element in elements}
        vertex = named.get("vertex", _Element("vertex", 0))
        face = named.get("face") or named.get("tristrips") or _Element("face", 0)
        check_counts(vertex.count, face.count, options, limits)
        if not {*"xyz"} <= {*vertex.properties}:
            raise InputError("the PLY file has no vertices with x, y and z")
        needed = [vertex, face] if face.count and options.surface else [vertex]
        kept = elements[: max(map(elements.index, needed)) + 1]  # What follows is not decoded.
        limits.check("cells", sum(element.count * len(element.properties) for element in kept))
        decode = _text_rows if form == "ascii" else _binary_rows
        rows = list(decode(data, start, elements, len(kept), limits))
        vertices = np.array([rows[kept.index(vertex)][axis] for axis in "xyz"], np.float64).T
        faces = rows[kept.index(face)] if face in needed else {}
        corners: Any = faces.get("vertex_indices", faces.get("vertex_index", ()))
        limits.check("cells", sum(map(len, corners)) * (3 if face.name == "tristrips" else 1))
        if face.name == "tristrips":  # Any three corners in a row, and -1 between strips.
            runs = [np.lib.stride_tricks.sliding_window_view(run, 3) for run in corners]
            corners = np.vstack([run[run.min(axis=1) >= 0] for run in runs]) if runs else ()
    mesh = Mesh(format="PLY", vertices=vertices, face_count=face.count, faces=corners)
    if others := [name for name in vertex.properties if name not in {*"xyz"}]:
        mesh.notes.append(f"Not used: {listed(others)}.")
    return mesh_reading(file, mesh, options, limits)


def _read_header(data: bytes) -> tuple[str, list[_Element], int]:
    """The format, the elements, and where their rows start."""
    if not (end := _END.search(data, 0, 1 << 20)):
        raise InputError("the PLY file's header does not end")
    form, elements = "", []
    for line in data[: end.start()].splitlines():
        keyword, *words = line.decode("latin-1").split() or [""]
        if keyword == "format" and (form := words[0]) not in _ORDERS:
            raise InputError("the PLY file's format is neither ascii nor binary")
        if keyword == "element":
            elements.append(_Element(words[0], abs(int(words[1]))))
        elif keyword == "property":
            types = [np.dtype(_TYPES.get(word, word)) for word in words[words[0] == "list" : -1]]
            known = elements[-1].properties
            name = words[-1] + f" {len(known)}" * (words[-1] in known)
            known[name] = [one.newbyteorder(_ORDERS[form]) for one in types]
    return form, [element for element in elements if element.count], end.end()


def _text_rows(
    data: bytes, start: int, elements: list[_Element], wanted: int, limits: Limits
) -> Iterator[Rows]:
    above, lines, cells = len(data[:start].splitlines()), statements(data[start:], limits), 0
    for index, element in enumerate(elements):
        types, found = element.properties, 0
        rows: Rows = {name: [] for name in types}
        for number, words in islice(lines, min(element.count, len(data))):
            found, at = found + 1, 0
            for name, kinds in types.items():
                size = abs(int(words[at])) if len(kinds) > 1 and at < len(words) else 0
                if index < wanted and at < len(words):
                    items = words[at + 1 : at + 1 + size]
                    corners = len(kinds) > 1 and kinds[1].kind in "iu"
                    rows[name].append(list(map(int, items)) if corners else float(words[at]))
                at += 1 + size
            if at > len(words) or (at < len(words) and element.name == "vertex"):
                raise bad_row(above + number, words, f"a row of {at} numbers")
            limits.check("cells", cells := cells + at * (index < wanted))
        if found < element.count:
            raise InputError(_CUT_SHORT)
        yield rows
    if next(lines, None):
        raise InputError(_CUT_SHORT)


def _binary_rows(
    data: bytes, at: int, elements: list[_Element], wanted: int, limits: Limits
) -> Iterator[Rows]:
    least = sum(e.count * kinds[0].itemsize for e in elements for kinds in e.properties.values())
    if at + least > len(data):
        raise InputError(_CUT_SHORT)
    for element in elements[:wanted]:
        runs, left, most = [], element.count, element.count
        # Rows whose lists are as long as those of the first are decoded together.
        while left:
            fields: list[Any] = []
            for name, kinds in element.properties.items():
                if len(kinds) > 1:
                    size = np.frombuffer(data, kinds[0], 1, at + np.dtype(fields).itemsize)[0]
                    fields += [(f"#{name}", kinds[0]), (name, kinds[1], (int(size),))]
                else:
                    fields.append((name, kinds[0]))
            row = np.dtype(fields)
            run = np.frombuffer(data, row, min(left, most, (len(data) - at) // row.itemsize), at)
            if not len(run):
                raise InputError(_CUT_SHORT)
            for lengths in (run[name] for name in row.names or () if name.startswith("#")):
                run = run[: np.append(lengths != lengths[0], True).argmax()]
            runs.append(run)
            at, left, most = at + run.nbytes, left - len(run), 2 * len(run) + 8
        yield {
            name: runs[0][name] if len(runs) == 1 else [item for run in runs for item in run[name]]
            for name in element.properties
        }
