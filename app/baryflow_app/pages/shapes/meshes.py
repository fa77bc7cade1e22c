"""A visitor's meshes and scans: read, thinned to the particles' number, and kept in their tab."""

import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from baryflow import InputError, Measure
from baryflow.checks import Floats
from baryflow.errors import shortened
from baryflow.io import (
    ReadOptions,
    counted,
    damage_as_input_error,
    load_array,
    open_archive,
    read_file,
    read_member,
)
from baryflow_app.runtime.limits import APP_LIMITS

# What the URL calls them.
MESH_KEYS = ("mesh1", "mesh2", "mesh3", "mesh4")
# Several to a particle, so that thinning can leave them evenly spread.
_KEPT_POINTS = 18_000
_LONGEST_NAME = 40


@dataclass(frozen=True, eq=False)
class Mesh:
    """Points in the file's own coordinates, as float32 `offsets` from the middle of their box."""

    name: str
    middle: Floats
    offsets: Floats
    masses: Floats

    def measure(self, size: int, *, fit: bool, up: str) -> Measure:
        """At most `size` points with the axis `up` third. With `fit`, they fill the unit sphere."""
        points = self.offsets.astype(np.float64)
        points = points / np.linalg.norm(points, axis=1).max() if fit else points + self.middle
        if up == "y":
            # A quarter turn, where a swap would mirror it.
            points = points[:, [0, 2, 1]] * (1, -1, 1)
        if len(points) <= size:
            return Measure(points, self.masses)
        if np.ptp(self.masses):
            points = _resample(points, self.masses, _KEPT_POINTS)
        return Measure(np.random.default_rng(0).permutation(_thin(points, size)))


def read_mesh(file: str, content: bytes) -> tuple[Mesh, tuple[str, ...]]:
    """The surface of a mesh, or the points of a scan or a table, and what the reader noted."""
    reading = read_file(file, content, ReadOptions(surface=_KEPT_POINTS), APP_LIMITS)
    label = shortened(file)
    if reading.dimension != 3:
        raise InputError(
            f"{label}: its points have {counted(reading.dimension, 'coordinate')}, and a shape "
            "needs three. The page Your data takes any number."
        )
    if len(reading.measures) > 1:
        raise InputError(
            f"{label}: it holds {len(reading.measures)} measures, and a shape is one. "
            "The page Your data takes several."
        )
    measure, notes = reading.measures[0], reading.notes
    points, masses = measure.points[measure.masses > 0], measure.masses[measure.masses > 0]
    if len(points) > _KEPT_POINTS:
        notes += (f"Thinned {len(points):,} points to {_KEPT_POINTS:,}.",)
        points, masses = _resample(points, masses, _KEPT_POINTS), np.ones(_KEPT_POINTS)
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return _checked(PurePath(file).stem or file, middle, points - middle, masses), notes


def write_backup(meshes: Mapping[str, Mesh]) -> bytes:
    """The meshes as a zip of their names and arrays, or nothing if there are none."""
    if not meshes:
        return b""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("names.json", json.dumps({key: one.name for key, one in meshes.items()}))
        for key, mesh in meshes.items():
            for part in ("middle", "offsets", "masses"):
                with archive.open(f"{key}-{part}.npy", "w") as member:
                    np.save(member, getattr(mesh, part), allow_pickle=False)
    return file.getvalue()


def read_backup(content: bytes) -> dict[str, Mesh]:
    """The reverse of `write_backup`, trusting nothing."""
    archive = open_archive(content, APP_LIMITS)

    def array(name: str) -> Floats:
        with archive.open(name) as member:
            return load_array(member, archive.getinfo(name).file_size, APP_LIMITS)

    with damage_as_input_error("copy"):
        names = json.loads(read_member(archive, "names.json"))
        return {
            key: _checked(
                names[key],
                *(array(f"{key}-{part}.npy") for part in ("middle", "offsets", "masses")),
            )
            for key in MESH_KEYS
            if key in names
        }


def _checked(name: object, middle: Floats, offsets: Floats, masses: Floats) -> Mesh:
    title = shortened(str(name))[:_LONGEST_NAME]
    measure = Measure(offsets + np.reshape(middle, 3), masses)
    if offsets.shape != (len(measure), 3) or len(measure) > _KEPT_POINTS:
        raise InputError(f"{title}: expected at most {_KEPT_POINTS:,} points in 3-D")
    if not 1e-30 < np.ptp(offsets, axis=0).max() < 1e30:
        raise InputError(f"{title}: its points must span from 1e-30 to 1e30 to make a shape")
    return Mesh(title, middle, offsets.astype(np.float32), masses)


def _resample(points: Floats, masses: Floats, size: int) -> Floats:
    """`size` points of equal mass. Shuffled first, or a scan's rows would beat with the step."""
    order = np.random.default_rng(0).permutation(len(points))
    totals = np.cumsum(masses[order])
    return points[order[np.searchsorted(totals, (np.arange(size) + 0.5) / size * totals[-1])]]


def _thin(points: Floats, size: int) -> Floats:
    """Halve the points again and again into `size` equal cells, and keep the middlemost of each.

    Random points would clump, and leave holes in the picture.
    """
    if size == 1:
        return points[[np.square(points - np.median(points, axis=0)).sum(axis=1).argmin()]]
    first = size // 2
    cut = len(points) * first // size
    order = np.argpartition(points[:, np.ptp(points, axis=0).argmax()], cut)
    return np.vstack([_thin(points[order[:cut]], first), _thin(points[order[cut:]], size - first)])
