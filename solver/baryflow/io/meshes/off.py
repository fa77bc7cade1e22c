"""OFF: a line of counts, then the vertices, then the faces."""

import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from baryflow.errors import InputError
from baryflow.io.limits import Limits
from baryflow.io.meshes.mesh import Mesh, bad_row, check_counts, mesh_reading, statements
from baryflow.io.options import ReadOptions
from baryflow.io.reading import FileReading, counted

# ModelNet's files have no space between the keyword and the first count.
_KEYWORD = re.compile(rb"(?:(?P<extras>(?:ST)?C?N?)(?P<four>4?)(?P<any>n?)OFF)?(?P<rest>.*)")
_COUNT = re.compile(rb"\d{1,18}")


def read_off(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """One measure, in as many dimensions as the vertices have coordinates."""
    rows = statements(data, limits)
    vertex_count, face_count, dimension = _read_header(rows)
    check_counts(vertex_count, face_count, options, limits)
    coordinates, width, found = array("d"), 0, 0
    for number, words in islice(rows, vertex_count):
        if not width:
            width = len(words)
            # Beside faces, a fourth number can only be a colour.
            dimension = dimension or (min(width, 3) if face_count else width)
            limits.check("cells", vertex_count * dimension)
        try:
            coordinates.extend(map(float, words[:dimension]))
        except ValueError:
            raise bad_row(number, words, "a vertex") from None
        if len(words) != width or width < dimension:
            raise bad_row(number, words, f"a vertex of {max(width, dimension)} numbers")
        found += 1

    faces, corner_count = [], 0
    for number, words in islice(rows, face_count):
        found += 1
        if options.surface:
            faces.append(_face(number, words))
            corner_count += len(faces[-1])
            limits.check("cells", len(coordinates) + corner_count)
    if found < vertex_count + face_count or next(rows, None):
        raise InputError(
            f"the OFF file does not have the {vertex_count:,} vertices and "
            f"{counted(face_count, 'face')} that it counts"
        )
    vertices = np.array(coordinates).reshape(vertex_count, dimension)
    mesh = Mesh(format="OFF", vertices=vertices, face_count=face_count, faces=faces)
    if width > dimension:
        mesh.notes.append("The colours or normals after the coordinates are left out.")
    return mesh_reading(file, mesh, options, limits)


def _read_header(rows: Iterator[tuple[int, list[bytes]]]) -> tuple[int, int, int]:
    """The numbers of vertices, of faces and of coordinates; 0 if the last is not stated."""
    number, words = next(rows, (1, []))
    keyword = _KEYWORD.fullmatch(b" ".join(words))
    assert keyword is not None
    if keyword["four"] or b"BINARY" in words:
        raise InputError("a binary or homogeneous OFF file; save it as plain OFF or as PLY")
    counts, stated = keyword["rest"].split(), bool(keyword["any"])
    while len(counts) < 2 + stated and (row := next(rows, None)):
        number, words = row
        counts += words
    if not 2 <= len(counts) - stated <= 3 or not all(map(_COUNT.fullmatch, counts)):
        raise bad_row(number, words, "the counts of an OFF file's vertices and faces")
    dimension = int(counts.pop(0)) if stated else 3 * bool(keyword["extras"])
    return int(counts[0]), int(counts[1]), dimension


def _face(number: int, words: list[bytes]) -> list[int]:
    """The number of corners comes first, and a colour may follow them."""
    size = int(words[0]) if _COUNT.fullmatch(words[0]) else len(words)
    corners = words[1 : 1 + size]
    if len(corners) < size or not all(map(_COUNT.fullmatch, corners)):
        raise bad_row(number, words, "a face")
    return [int(corner) for corner in corners]
