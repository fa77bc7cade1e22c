"""The one reader behind Python, the command line and the app."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

from baryflow.errors import CloseCall, InputError, errors_in, warn_of_input
from baryflow.io.kinds import recognise
from baryflow.io.limits import Limits
from baryflow.io.options import ReadOptions, ask
from baryflow.io.reading import WARNING, FileReading, Measures, Remark, listed
from baryflow.io.table.advice import date_line_note
from baryflow.measure import FLAT, SPHERE, choose_space, renamed
from baryflow.measure.columns import LooseNames, column_order, name_key
from baryflow.measure.names import default_columns, site_axes

PathLike = str | os.PathLike[str]

_DEFAULT_LIMITS = Limits()
# The choices that hold for a whole call. Of each pair, the first wins a tie.
_SHARED = {"foreground": ("light", "dark"), "decimal": ("point", "comma")}
_BLOCK_BYTES = 1 << 16
# The x, y and z of these kinds are ours, so they line up with any other names by position.
_OWN_AXES = ("image", "mesh")


def read_measures(
    paths: PathLike | Iterable[PathLike],
    *,
    match: str = "name",
    limits: Limits = _DEFAULT_LIMITS,
    **options: Any,
) -> Measures:
    """Read the measures in one file or several: tables, arrays, pictures or meshes.

    Parameters
    ----------
    paths
        Text, .xlsx, Parquet, .npy, .npz, .mat, picture or mesh files, recognised by their content.
    match : {"name", "position"}
        How the coordinates of different files are lined up.
    limits
        The largest input to accept.
    **options
        Overrides for what is otherwise inferred: `columns`, `mass`, `group`, `header`,
        `separator`, `decimal`, `encoding`, `sheet`, `foreground`, `kind`, `resolution`,
        `surface`, `space` and `period`. See docs/formats.md.

    Returns
    -------
    list of Measure
        The list also has `names`, `columns`, a `report` of what was inferred, `suggestions` of
        other readings, and `bins` if the measures are histograms. Where a second reading is
        plausible, there is also an `InputWarning`.
    """
    settings = ReadOptions(**options)
    readings: list[FileReading] = []
    piped: dict[int, bytes] = {}  # A pipe cannot be read twice.
    points = measures = 0
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        data = _load(Path(path), limits)
        reading = read_file(os.fspath(path), data, settings, limits)
        if not Path(path).is_file():
            piped[len(readings)] = data
        readings.append(reading)
        points, measures = points + reading.point_count, measures + len(reading.measures)
        limits.check("points", points)
        limits.check("measures", measures)
    for at, (changes, note) in agreement(readings).items():
        old = readings[at]
        if changes:
            data = piped.get(at) or _load(Path(old.file), limits)
            readings[at] = read_file(old.file, data, replace(settings, **changes), limits)
            points += readings[at].point_count - old.point_count
            limits.check("points", points)
        readings[at] = readings[at].noting(*note)
    result = combine(readings, match=match)
    heard: dict[str, list[str]] = {}
    for reading in result.files:
        for warning in reading.warnings:
            heard.setdefault(warning, []).append(reading.file)
    for warning, files in heard.items():
        names, plain = files[0] if len(files) == 1 else listed(files), warning.removeprefix(WARNING)
        warn_of_input(f"{names}: {plain}" if plain == warning else f"{plain} ({names})")
    return result


def agreement(readings: Sequence[FileReading]) -> dict[int, tuple[dict[str, Any], list[Remark]]]:
    """Where files of one call chose differently: the options to read one again with, and why.

    Files that leave no doubt keep their choice, and the others follow most of those.
    """
    result: dict[int, tuple[dict[str, Any], list[Remark]]] = {}
    for option, values in _SHARED.items():
        made = [(at, c) for at, r in enumerate(readings) for c in r.choices if c.option == option]
        votes = Counter(c.value for _, c in made if c.sure) or Counter(c.value for _, c in made)
        common = max(values, key=votes.__getitem__)
        for at, choice in made:
            if choice.value == common:
                continue
            changes, notes = result.setdefault(at, ({}, []))
            if choice.sure:
                notes.append(f"Unlike others read with it, its {option} is plainly {choice.value}.")
                continue
            changes[option] = common
            reason = (
                f"Its {option} is taken as {common}, as for the others read with it, though alone "
                f"it would be {choice.value}. To choose, set the {option} option."
            )
            notes.append(CloseCall(f"Use {choice.value}", reason, {option: choice.value}))
    return result


def read_file(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """Read a file's content. `file` only names it, in the result and in errors."""
    with errors_in(file):
        limits.check("file_bytes", len(data))
        reading = recognise(file, data, options).read(file, data, options, limits)
        space = choose_space(options.space, options.period)
        if space is not FLAT and reading.measures[0].space == "flat":
            raise InputError(f"a picture or a mesh cannot be read as points {space.phrase}")
        return reading


def combine(readings: Sequence[FileReading], *, match: str = "name") -> Measures:
    """The measures of several files, with their coordinates in one order."""
    if match not in ("name", "position"):
        raise InputError(f"match must be name or position, not {match!r}")
    if not readings:
        raise InputError("no files were given")
    # The names that a user wrote come first.
    named = sorted((r for r in readings if r.columns), key=lambda r: r.kind in _OWN_AXES)
    reference = (named or readings)[0]
    aligned = [align(reading, reference, match) for reading in readings]
    measures = [measure for reading in aligned for measure in reading.measures]
    if note := date_line_note(reference.columns or (), measures):
        aligned[-1] = aligned[-1].noting(note)
    return Measures(
        measures,
        measure_names(aligned),
        reference.columns or default_columns(reference.dimension, measures[0].space),
        aligned,
    )


def _load(path: Path, limits: Limits) -> bytes:
    try:
        with errors_in(str(path)), path.open("rb") as file:
            limits.check("file_bytes", path.stat().st_size)
            # A pipe has no size to ask for, so count as it is read too.
            blocks = [file.read(path.stat().st_size + 1)]
            size = len(blocks[0])
            while block := file.read(_BLOCK_BYTES):
                blocks.append(block)
                size += len(block)
                limits.check("file_bytes", size)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error
    return b"".join(blocks)


def align(reading: FileReading, reference: FileReading, match: str) -> FileReading:
    """`reading` with its coordinates in the order of those of `reference`."""
    wanted, own = reference.columns, reading.columns
    space, own_space = (each.measures[0].geometry for each in (reference, reading))
    if own_space != space:
        options = {"space": space.name if space.period is None else None, "period": space.period}
        raise ask(
            f"{reference.file} is {space.phrase} but {reading.file} is {own_space.phrase}: "
            f"set the {'space' if space.period is None else 'period'} option",
            {f"Read it {space.phrase}": options},
        )
    if reading.dimension != reference.dimension:
        sides = [
            f"{r.file} is {r.dimension}-D" + (f" ({listed(r.columns)})" if r.columns else "")
            for r in (reference, reading)
        ]
        keys = set(map(name_key, own or ()))
        shared = [name for name in wanted or () if name_key(name) in keys]
        raise ask(
            f"{' but '.join(sides)}: set the columns option to those they share",
            {f"Use {listed(shared)}": {"columns": shared}} if shared else {},
        )
    if wanted is None or own == wanted:
        return reading
    order = column_order(own or (), wanted)
    if space is SPHERE and site_axes(own or ()) == site_axes(wanted) == (0, 1):
        order = [0, 1]
    if order is not None and order == sorted(order):
        return reading
    if match == "name" and order is not None:
        note = f"Columns reordered by name to match {reference.file}."
        reading = replace(reading, columns=wanted)
    elif match == "name" and own and reading.kind not in _OWN_AXES:
        raise ask(
            f"{reference.file} has the columns {listed(wanted)} but {reading.file} has "
            f"{listed(own)}: rename them, or set the match option to position",
            {"Match by position": {"match": "position"}},
        )
    else:
        note, order = f"Columns matched by position to {listed(wanted)}.", None
    names = LooseNames(wanted)
    measures = tuple(renamed(measure, names, order) for measure in reading.measures)
    return replace(reading, measures=measures).noting(note)


def measure_names(readings: Sequence[FileReading]) -> list[str]:
    """A measure's label, or else its file's name; with both where labels alone would collide."""
    pairs = [
        (PurePath(reading.file).stem, label)
        for reading in readings
        for label in reading.labels or [""]
    ]
    uses = Counter(label for _, label in pairs)
    return [
        label if label and uses[label] == 1 else f"{stem} {label}".strip() for stem, label in pairs
    ]
