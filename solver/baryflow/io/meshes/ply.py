"""PLY, as text or binary."""

import io
import re
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from trimesh.exchange.ply import load_ply

from baryflow.errors import InputError
from baryflow.io.archive import damage_as_input_error
from baryflow.io.encoding import ascii_text, marked_encoding
from baryflow.io.limits import Limits
from baryflow.io.meshes.mesh import Mesh, bad_row, check_counts, mesh_reading, statements
from baryflow.io.options import ReadOptions
from baryflow.io.reading import FileReading, listed

_END = re.compile(rb"[\r\n][ \t]*end_header[ \t]*(?:\r\n|\r|\n)")
_LONGEST_HEADER = 1 << 20
_AXES = ("x", "y", "z")
_CORNERS = ("vertex_indices", "vertex_index")
_SIZES = {"char": 1, "short": 2, "int": 4, "float": 4, "double": 8}
_CUT_SHORT = "the PLY file does not have the rows that its header counts"


@dataclass
class _Element:
    """A block of rows. Each property is its words in the header: one type or a list's, a name."""

    name: str
    count: int
    properties: list[list[str]] = field(default_factory=list)

    @property
    def has_lists(self) -> bool:
        return any(words[0] == "list" for words in self.properties)

    @property
    def least_bytes(self) -> int:
        """Its size in a binary file, which is exact if it has no lists."""
        types = (words[words[0] == "list"].removeprefix("u") for words in self.properties)
        return self.count * sum(_SIZES.get(t) or int(re.sub(r"\D", "", t)) // 8 for t in types)


def read_ply(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """One measure from the vertices' x, y and z."""
    data = ascii_text(data) if marked_encoding(data[:8]) else data
    with damage_as_input_error("PLY file"):
        form, elements, start = _read_header(data)
        named = {element.name: element for element in elements}
        vertex, face = (named.get(name, _Element(name, 0)) for name in ("vertex", "face"))
        check_counts(vertex.count, face.count, options, limits)
        names = [words[-1] for words in vertex.properties]
        if not vertex.count or not set(_AXES) <= set(names):
            raise InputError("the PLY file has no vertices with x, y and z")
        # What follows the last element that is needed is not decoded.
        needed = [vertex, face] if face.count and options.surface else [vertex]
        kept = elements[: max(map(elements.index, needed)) + 1]
        limits.check("cells", sum(element.count * len(element.properties) for element in kept))
        if form == "ascii":
            body = _text_body(data, start, elements, kept, limits)
        else:
            body, kept = _binary_body(data, start, elements, kept)
        loaded = _load(form, kept, needed, body)
        faces = loaded.get("faces", ())
        limits.check("cells", sum(map(len, faces)))
    mesh = Mesh(format="PLY", vertices=loaded["vertices"], face_count=face.count, faces=faces)
    if others := [name for name in names if name not in _AXES]:
        mesh.notes.append(f"Not used: {listed(others)}.")
    return mesh_reading(file, mesh, options, limits)


def _read_header(data: bytes) -> tuple[str, list[_Element], int]:
    """The format, the elements, and where their rows start."""
    end = _END.search(data, 0, _LONGEST_HEADER)
    if end is None:
        raise InputError("the PLY file's header does not end")
    form, elements = "", []
    for line in data[: end.start()].splitlines():
        keyword, *words = line.decode("latin-1").split() or [""]
        if keyword == "format":
            form = words[0]
        elif keyword == "element":
            elements.append(_Element(words[0], abs(int(words[1]))))
        elif keyword == "property":
            elements[-1].properties.append(words)
    if form not in ("ascii", "binary_little_endian", "binary_big_endian"):
        raise InputError("the PLY file's format is neither ascii nor binary")
    return form, [element for element in elements if element.count], end.end()


def _text_body(
    data: bytes, start: int, elements: list[_Element], kept: list[_Element], limits: Limits
) -> bytes:
    """The rows of `kept`. trimesh would take too few rows, or faces for vertices, in silence."""
    above = len(data[:start].splitlines())
    rows, body, cells = statements(data[start:], limits), io.BytesIO(), 0
    for index, element in enumerate(elements):
        found, width = 0, 0 if element.has_lists else len(element.properties)
        for number, words in islice(rows, min(element.count, len(data))):
            found += 1
            if width and len(words) != width:
                raise bad_row(above + number, words, f"a row of {width} numbers")
            if index < len(kept):
                cells += len(words)
                limits.check("cells", cells)
                body.write(b" ".join(words) + b"\n")
        if found < element.count:
            raise InputError(_CUT_SHORT)
    if next(rows, None):
        raise InputError(_CUT_SHORT)
    return body.getvalue()


def _binary_body(
    data: bytes, start: int, elements: list[_Element], kept: list[_Element]
) -> tuple[bytes, list[_Element]]:
    """The bytes of `kept`, or of all elements if lists hide where those end; and which it is."""
    if start + sum(element.least_bytes for element in elements) > len(data):
        raise InputError(_CUT_SHORT)
    if any(element.has_lists for element in kept):
        return data[start:], elements
    return data[start : start + sum(element.least_bytes for element in kept)], kept


def _load(form: str, elements: list[_Element], needed: list[_Element], body: bytes) -> dict:
    """Decode under a header that hides all but positions and corners, so none is rearranged."""
    lines = ["ply", f"format {form} 1.0"]
    for number, element in enumerate(elements):
        lines.append(f"element {element.name if element in needed else number} {element.count}")
        for index, (*types, name) in enumerate(element.properties):
            # Text has all its digits, whatever type it claims.
            types = ["double"] if form == "ascii" and len(types) == 1 else types
            name = name if name in _AXES + _CORNERS else f"other{index}"
            lines.append(" ".join(["property", *types, name]))
    source = io.BytesIO("\n".join([*lines, "end_header\n"]).encode() + body)
    try:
        with np.errstate(invalid="ignore"):
            return load_ply(source, fix_texture=False, skip_materials=True)
    except ValueError as error:
        if form == "ascii" or len(needed) == 1:
            raise
        raise InputError(
            "the faces are cut short, or mix triangles with other polygons, which is read only "
            "from text: save the PLY file triangulated or as ASCII"
        ) from error
