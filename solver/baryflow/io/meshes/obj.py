"""Wavefront OBJ: its `v` and `f` lines. Materials, textures and normals are passed over."""

import re
from array import array

import numpy as np

from baryflow.io.encoding import ascii_text
from baryflow.io.limits import Limits
from baryflow.io.meshes.mesh import Mesh, bad_row, check_counts, mesh_reading, statements
from baryflow.io.options import ReadOptions
from baryflow.io.reading import FileReading


def read_obj(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """One measure from all the objects in the file."""
    coordinates, faces = array("d"), []
    vertex_count = face_count = corner_count = 0
    # A backslash continues a line, but not a comment.
    joined = re.sub(rb"#.*|\\\n", b" ", ascii_text(data))
    for number, words in statements(joined, limits):
        if words[0] == b"v":
            vertex_count += 1
            # Faces come last, so a surface must be assumed to have some.
            check_counts(vertex_count, face_count or 1, options, limits)
            try:
                x, y, z = map(float, words[1:4])
            except ValueError:
                raise bad_row(number, words, "a vertex of three numbers") from None
            coordinates.extend((x, y, z))
        elif words[0] == b"f":
            face_count += 1
            if options.surface:
                corner_count += len(words) - 1
                limits.check("cells", len(coordinates) + corner_count)
                faces.append(_face(number, words, vertex_count))
    vertices = np.array(coordinates).reshape(-1, 3)
    mesh = Mesh(format="OBJ", vertices=vertices, face_count=face_count, faces=faces)
    return mesh_reading(file, mesh, options, limits)


def _face(number: int, words: list[bytes], vertex_count: int) -> list[int]:
    """Corners count from 1, or back from the last vertex so far, and may be "vertex/uv/normal"."""
    try:
        corners = array("i", (int(word.partition(b"/")[0]) for word in words[1:]))
    except (ValueError, OverflowError):
        raise bad_row(number, words, "a face") from None
    if len(corners) < 3:
        raise bad_row(number, words, "a face")
    return [corner + vertex_count if corner < 0 else corner - 1 for corner in corners]
