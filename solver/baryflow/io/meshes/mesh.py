"""From a mesh to a measure, whatever format it came in."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from baryflow.checks import Floats, check_points
from baryflow.errors import InputError, shortened
from baryflow.io.archive import damage_as_input_error
from baryflow.io.encoding import ascii_text
from baryflow.io.limits import LimitError, Limits
from baryflow.io.options import ReadOptions, Suggestion
from baryflow.io.reading import FileReading, counted
from baryflow.io.table import Table, read_table
from baryflow.measure.names import default_columns

_SUGGESTED_POINTS = 5000
_SPREAD = "Spread points over the surface"
_LONGEST_LINE = 1 << 20


@dataclass(kw_only=True)
class Mesh:
    """The (n, d) vertices, and polygons of indices into them, read only if a surface is wanted."""

    format: str
    vertices: Floats
    face_count: int
    faces: Sequence[Sequence[int]] | NDArray = ()
    notes: list[str] = field(default_factory=list)


def mesh_reading(file: str, mesh: Mesh, options: ReadOptions, limits: Limits) -> FileReading:
    """Equal masses on the vertices, or on points spread over the faces."""
    if not len(mesh.vertices):
        raise InputError(f"the {mesh.format} file has no vertices")
    points = check_points(mesh.vertices, "the list of vertices")
    remark: str | Suggestion = f"The {mesh.format} file has no faces, so its vertices are read."
    if mesh.face_count and options.surface:
        limits.check("points", options.surface)
        with damage_as_input_error("mesh"):
            points = _spread(points, mesh.faces, options.surface)
        remark = f"Points are spread by area over {counted(mesh.face_count, 'face')}."
    elif mesh.face_count:
        check_counts(len(points), mesh.face_count, options, limits)
        remark = Suggestion(
            _SPREAD,
            f"The vertices of the {mesh.format} mesh are read, and they crowd where it has detail. "
            "To spread points evenly by area, set the surface option to their number.",
            {"surface": _SUGGESTED_POINTS},
        )
    names = list(default_columns(points.shape[1]))
    table = Table(names=names, named=True, columns=list(points.T), rows=np.arange(len(points)) + 1)
    reading = read_table(file, "mesh", table, ReadOptions(columns=options.columns or names), limits)
    if mesh.face_count and options.surface:
        reading = replace(reading, rows=())  # These points are in no row of the file.
    return reading.noting(remark, *mesh.notes)


def check_counts(vertices: int, faces: int, options: ReadOptions, limits: Limits) -> None:
    """Refuse a mesh by the numbers of its vertices and faces."""
    try:
        limits.check("points", 0 if faces and options.surface else vertices)
    except LimitError as error:
        if faces and 3 * (vertices + faces) <= limits.cells:
            reason = "For fewer, spread over the faces, set the surface option to their number."
            error.suggesting(Suggestion(_SPREAD, reason, {"surface": _SUGGESTED_POINTS}))
        raise
    limits.check("cells", 3 * vertices + (3 * faces if options.surface else 0))


def statements(data: bytes, limits: Limits) -> Iterator[tuple[int, list[bytes]]]:
    """The number and the words of each line that has any, without comments."""
    for number, line in enumerate(io.BytesIO(ascii_text(data)), start=1):
        if len(line) > _LONGEST_LINE:
            raise InputError(f"row {number} is too long for a vertex or a face")
        limits.check("cells", number)
        if words := line.partition(b"#")[0].split():
            yield number, words


def bad_row(number: int, words: list[bytes], expected: str) -> InputError:
    """The error for a line that is not what its place in the file calls for."""
    text = shortened(b" ".join(words).decode(errors="replace"))
    return InputError(f"row {number}: '{text}' is not {expected}")


def _spread(vertices: Floats, faces: Sequence[Sequence[int]] | NDArray, count: int) -> Floats:
    import trimesh

    dimension = vertices.shape[1]
    if dimension not in (2, 3):
        raise InputError(f"a surface needs two or three coordinates, not {dimension}")
    # In a unit box, as trimesh's areas would overflow or vanish in extreme units.
    corner, size = vertices.min(axis=0), np.ptp(vertices, axis=0).max() or 1
    unit = np.pad((vertices - corner) / size, ((0, 0), (0, 3 - dimension)))
    triangles = _triangles(unit, faces)
    surface = trimesh.Trimesh(unit, triangles, process=False)
    if not len(triangles) or not surface.area > 0:
        raise InputError("the faces have no area to spread points over")
    points, *_ = trimesh.sample.sample_surface(surface, count, seed=0)
    return corner + size * points[:, :dimension]


def _triangles(vertices: Floats, faces: Sequence[Sequence[int]] | NDArray) -> NDArray:
    """A fan covers a convex face. Any other is cut by clipping its ears."""
    from mapbox_earcut import triangulate_float64
    from trimesh.geometry import triangulate_quads

    convex, clipped = np.ones(len(faces), dtype=bool), []
    sizes = np.array([len(face) for face in faces])
    for size in np.unique(sizes[sizes > 2]):
        which = np.flatnonzero(sizes == size).tolist()
        corners = np.array(faces if len(which) == len(faces) else [faces[at] for at in which])
        if not 0 <= corners.min() <= corners.max() < len(vertices):
            raise InputError("a face names a vertex that the file does not have")
        rings = vertices[corners] - vertices[corners[:, :1]]
        edges = np.roll(rings, -1, axis=1) - rings
        normals = np.cross(rings, edges).sum(axis=1)
        turns = np.vecdot(np.cross(edges, np.roll(edges, -1, axis=1)), normals[:, None])
        for at in np.flatnonzero((turns < -1e-9 * np.abs(turns).max(axis=1)[:, None]).any(axis=1)):
            flat = np.delete(rings[at], np.abs(normals[at]).argmax(), axis=1)
            ears = triangulate_float64(flat, np.array([size], dtype=np.uint32))
            clipped.append(corners[at][ears].reshape(-1, 3))
            convex[which[at]] = False
    fans = [face for face, plain in zip(faces, convex, strict=True) if plain] if clipped else faces
    return np.vstack([triangulate_quads(fans).reshape(-1, 3), *clipped]).astype(np.int64)
