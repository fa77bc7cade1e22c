"""STL, as text or binary: triangles that each list their own corners."""

import re

import numpy as np

from baryflow.checks import Floats
from baryflow.errors import InputError
from baryflow.io.archive import damage_as_input_error
from baryflow.io.encoding import ascii_text, opening_text
from baryflow.io.kinds import is_binary_stl
from baryflow.io.limits import Limits
from baryflow.io.meshes.mesh import Mesh, mesh_reading
from baryflow.io.options import ReadOptions
from baryflow.io.reading import FileReading

# Normals are passed over: they are not used, and some programs write "-1.#IND00" there.
_VERTEX = re.compile(rb"(?:solid[^\n]*)|vertex\s+(\S+\s+\S+\s+\S+)")
_FACET = np.dtype([("normal", "<3f4"), ("corners", "<9f4"), ("colour", "<u2")])
_CUT_SHORT = "the STL file is damaged or cut short"


def read_stl(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """One measure from all the solids. A corner that several triangles share is one vertex."""
    if is_binary_stl(data) or opening_text(data) is None:
        count = int.from_bytes(data[80:84], "little")
        limits.check("cells", 9 * count)
        if not 84 < 84 + 50 * count <= len(data):
            raise InputError(_CUT_SHORT)
        numbers = np.frombuffer(data, _FACET, count, 84)["corners"]
    else:
        text = ascii_text(data).lower()
        count = text.count(b"endfacet")
        limits.check("cells", 9 * count)
        if not count or not text.rstrip().rpartition(b"\n")[2].strip().startswith(b"endsolid"):
            raise InputError(_CUT_SHORT if count else "the STL file has no triangles")
        limits.check("cells", 3 * text.count(b"vertex") - 3 * text.count(b"solid"))
        numbers = np.array(b" ".join(_VERTEX.findall(text)).split(), dtype=object)
    with damage_as_input_error("STL file"), np.errstate(invalid="ignore"):
        corners = numbers.astype(np.float64).reshape(-1, 3)
    if len(corners) != 3 * count:
        raise InputError(_CUT_SHORT)
    vertices = corners if options.surface else _distinct(corners)
    faces = np.arange(len(corners)).reshape(-1, 3)
    mesh = Mesh(format="STL", vertices=vertices, face_count=count, faces=faces)
    return mesh_reading(file, mesh, options, limits)


def _distinct(corners: Floats) -> Floats:
    """In order of first appearance, and with no tolerance: close vertices stay apart."""
    order = np.lexsort(corners.T)
    is_new = np.r_[True, (corners[order[1:]] != corners[order[:-1]]).any(axis=1)]
    return corners[np.sort(order[is_new])]
