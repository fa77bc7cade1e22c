"""STL, as text or binary: triangles that each list their own corners."""

import io
import re

import numpy as np
from trimesh.exchange.stl import load_stl

from baryflow.checks import Floats
from baryflow.errors import InputError
from baryflow.io.archive import damage_as_input_error
from baryflow.io.encoding import ascii_text, opening_text
from baryflow.io.kinds import is_binary_stl
from baryflow.io.limits import Limits
from baryflow.io.meshes.mesh import Mesh, mesh_reading
from baryflow.io.options import ReadOptions
from baryflow.io.reading import FileReading

_SOLID = re.compile(rb"^[ \t]*(?:end ?)?solid.*", re.MULTILINE)
_CUT_SHORT = "the STL file is damaged or cut short"


def read_stl(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """One measure from all the solids. A corner that several triangles share is one vertex."""
    if is_binary_stl(data) or opening_text(data) is None:
        count = int.from_bytes(data[80:84], "little")
        limits.check("cells", 9 * count)
        if not 84 < 84 + 50 * count <= len(data):
            raise InputError(_CUT_SHORT)
        # The header is free text, and some programs pad the end.
        source = bytes(80) + data[80 : 84 + 50 * count]
    else:
        text = ascii_text(data).lower()
        count = text.count(b"endfacet")
        limits.check("cells", 9 * count)
        if not count or not text.rstrip().rpartition(b"\n")[2].strip().startswith(b"endsolid"):
            raise InputError(_CUT_SHORT if count else "the STL file has no triangles")
        # As one solid without a name, since trimesh finds its keywords inside names too.
        source = b"solid\n" + _SOLID.sub(b"", text) + b"\nendsolid\n"
        limits.check("cells", 3 * source.count(b"vertex"))
    with damage_as_input_error("STL file"), np.errstate(invalid="ignore"):
        corners = np.asarray(load_stl(io.BytesIO(source))["vertices"], dtype=np.float64)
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
