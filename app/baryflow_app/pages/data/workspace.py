"""The workspace file: a zip of a JSON manifest and NumPy arrays. docs/formats.md describes it."""

import io
import json
import re
import zipfile
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baryflow import InputError, Measure
from baryflow.checks import check_points, check_shares
from baryflow.io import damage_as_input_error, load_array, open_archive, read_member
from baryflow.measure import choose_space
from baryflow_app.pages.data.collection import Collection, Entry
from baryflow_app.runtime.limits import APP_LIMITS, LONGEST_NAME

SUFFIX = ".baryflow"
HEAVIEST_WEIGHT = 1e12

_FORMAT = "baryflow-workspace"
# A reader of version 1 would take free masses for equal ones, and one of version 2 would give a
# flat, untrimmed answer. A file has the lowest version that reads it rightly.
_EQUAL_MASSES, _FREE_MASSES, _SPACE_OR_TRIM = 1, 2, 3
_MANIFEST = "workspace.json"
_MANIFEST_BYTES = 2_000_000
# With more, the largest inputs and their particles together could not be uploaded again.
_MOST_PARTICLE_VALUES = 200_000


@dataclass(frozen=True, eq=False)
class Workspace:
    """Inputs, the settings under their URL keys, and where the particles were."""

    collection: Collection
    settings: dict[str, Any]
    particles: NDArray[np.float64] | None = None
    particle_masses: NDArray[np.float64] | None = None  # only if they are free


def write_workspace(workspace: Workspace) -> bytes:
    """The content of a workspace file."""
    entries = workspace.collection.entries
    free = workspace.settings.get("free_masses") or workspace.particle_masses is not None
    manifest = {
        "format": _FORMAT,
        "version": _FREE_MASSES if free else _EQUAL_MASSES,
        "columns": workspace.collection.names,
        "inputs": [
            {"name": e.name, "color": e.color, "weight": e.weight, "size": len(e.measure)}
            for e in entries
        ],
        "settings": {
            key: value for key, value in workspace.settings.items() if value or key != "trim"
        },
    }
    if (space := workspace.collection.space.keywords) or workspace.settings.get("trim"):
        manifest |= {"version": _SPACE_OR_TRIM, **space}
    arrays = {
        "points": np.concatenate([entry.measure.points for entry in entries]),
        "masses": np.concatenate([entry.measure.masses for entry in entries]),
    }
    if workspace.particles is not None and workspace.particles.size <= _MOST_PARTICLE_VALUES:
        arrays["particles"] = workspace.particles
        if workspace.particle_masses is not None:
            arrays["particle_masses"] = workspace.particle_masses
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest, indent=2))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array, allow_pickle=False)
    return file.getvalue()


def read_workspace(name: str, content: bytes) -> Workspace:
    """Open a workspace file's content, trusting none of it. `name` is for errors."""
    try:
        archive = open_archive(content, APP_LIMITS)
        with damage_as_input_error("workspace"):
            return _read(archive, _manifest(archive))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _require(condition: object, problem: str) -> None:
    if not condition:
        raise InputError(f"not a readable workspace ({problem})")


def _manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    _require(_MANIFEST in archive.namelist(), f"it has no {_MANIFEST}")
    _require(archive.getinfo(_MANIFEST).file_size <= _MANIFEST_BYTES, "the manifest is over 2 MB")
    manifest = json.loads(read_member(archive, _MANIFEST))
    _require(manifest["format"] == _FORMAT, "another program wrote it")
    if manifest["version"] not in (_EQUAL_MASSES, _FREE_MASSES, _SPACE_OR_TRIM):
        raise InputError(
            f"a workspace of version {manifest['version']!r:.20}, but this Baryflow reads "
            f"versions up to {_SPACE_OR_TRIM}; update Baryflow"
        )
    return manifest


def _array(archive: zipfile.ZipFile, name: str) -> NDArray:
    with archive.open(f"{name}.npy") as member:
        return load_array(member, archive.getinfo(f"{name}.npy").file_size, APP_LIMITS)


def _read(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> Workspace:
    inputs, columns = manifest["inputs"], manifest["columns"]
    APP_LIMITS.check("measures", len(inputs))
    points, masses = check_points(_array(archive, "points"), "points"), _array(archive, "masses")
    sizes = [item["size"] for item in inputs]
    _require(all(isinstance(size, int) and size > 0 for size in sizes), "an input has no size")
    _require(sum(sizes) == len(points) == len(masses), "the sizes do not match the points")
    _require(columns is None or len(columns) == points.shape[1], "the columns do not match them")
    entries, space = [], choose_space(manifest.get("space"), manifest.get("period"))
    for item, end in zip(inputs, np.cumsum(sizes), strict=True):
        _require(re.fullmatch("#[0-9a-fA-F]{6}", item["color"]), "a colour is not #rrggbb")
        _require(0 <= item["weight"] <= HEAVIEST_WEIGHT, "a weight is out of range")
        rows = slice(end - item["size"], end)
        measure = Measure(points[rows], masses[rows], **space.keywords)
        entries.append(Entry(_text(item["name"]), measure, item["color"], float(item["weight"])))
    particles = shares = None
    if "particles.npy" in archive.namelist():
        particles = check_points(_array(archive, "particles"), "particles")
        _require(particles.shape[1] == points.shape[1], "the particles are in another dimension")
        space.check(particles)
        if "particle_masses.npy" in archive.namelist():
            given = _array(archive, "particle_masses")
            shares = check_shares(given, len(particles), "particle_masses", of="particles")
            _require(shares.all(), "a particle has no mass")
    names = None if columns is None else tuple(map(_text, columns))
    collection = Collection(tuple(entries), (), names)
    return Workspace(collection, dict(manifest["settings"]), particles, shares)


def _text(value: object) -> str:
    return str(value)[:LONGEST_NAME].encode(errors="replace").decode()
