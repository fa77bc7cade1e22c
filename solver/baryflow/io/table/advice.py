"""Where a table's default reading is often not the one meant. Nothing here changes a reading."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from baryflow.checks import Floats
from baryflow.errors import CloseCall, shortened
from baryflow.io.matrices import as_picture
from baryflow.io.options import ReadOptions, Suggestion
from baryflow.io.reading import WARNING, FileReading, listed
from baryflow.io.table.columns import Table, is_text
from baryflow.io.table.numbers import parse_column
from baryflow.measure import Measure
from baryflow.measure import names as meaning
from baryflow.measure.names import is_amount_name, is_axis_name, role_key

_BINS = re.compile(r"bins?([ _].*)?|wave(length|number)s?|m/?z|ppm|energy|channel")
_SURFACE = re.compile(r"[rgb]|red|green|blue|n_?[xyz]|normal_?[xyz]")
_LATITUDE, _LONGITUDE = re.compile(meaning.LATITUDE), re.compile(meaning.LONGITUDE)
_SMALLEST_MATRIX = 4
_MOST_ROWS_A_COLUMN = 10
_IN_ORDER = 8  # So many rows hardly rise or fall by chance.
_DIP = 0.1  # How far a spectrum's baseline may dip below zero, as a share of its peak.


def doubts(
    table: Table,
    titles: list[str],
    points: Floats,
    masses: list[Floats],
    reading: FileReading,
    options: ReadOptions,
) -> Iterator[str | Suggestion]:
    """Remarks on the reading that took `points` from the columns named `titles`."""
    if reading.measures[0].space != "flat":
        return
    if _has(_LATITUDE, titles) and _has(_LONGITUDE, titles) and options.space is None:
        reason = (
            "Degrees of latitude and longitude are treated as flat. For distances on the globe, "
            "set the space option to sphere."
        )
        yield Suggestion("Put on the sphere", reason, {"space": "sphere"})
        if note := date_line_note(titles, reading.measures):
            yield note
    if options.mass is None and options.columns is None and reading.mass:
        yield from _about_named_masses(titles, reading.mass, masses[0])
    if options.columns is None and len(titles) > 1:
        yield from about_matrix(table, options, points)
        if reading.mass is None and options.mass is None:
            yield from _about_masses(titles, points, table.named)
        yield from _about_extra_columns(titles, points)


def about_matrix(table: Table, options: ReadOptions, points: Floats | None) -> Iterator[Suggestion]:
    """A block of numbers with no real names may be a picture."""
    names = [name for name in table.names if not (table.named and meaning.is_index_name(name))]
    height, width = len(table.rows), len(names)
    shaped = min(height, width) >= _SMALLEST_MATRIX and height <= _MOST_ROWS_A_COLUMN * width
    if options.kind is None and shaped and (not table.named or meaning.are_numbered(names)):
        yield as_picture(points)


def looks_like_bins(table: Table, index: int) -> bool:
    """Whether a column is named as bins are, or only ever rises or falls."""
    if _BINS.fullmatch(role_key(table.names[index])):
        return True
    column = table.columns[index]
    readings = (parse_column(column, mark) for mark in ".,") if is_text(column) else [column]
    steps = (np.diff(values.astype(np.float64)) for values in readings)
    return len(column) > 2 and any((step > 0).all() or (step < 0).all() for step in steps)


def date_line_note(columns: Sequence[str], measures: Sequence[Measure]) -> str | None:
    """A warning if the sites would lie closer together with the map cut on its other side."""
    axes = [i for i, name in enumerate(columns) if _LONGITUDE.fullmatch(role_key(name))]
    if not axes or not _has(_LATITUDE, columns) or measures[0].space != "flat":
        return None
    degrees = np.concatenate([measure.points[:, axes[0]] for measure in measures])
    if not 180 < np.ptp(degrees) <= 360:
        return None
    if degrees.min() < 0 and np.ptp(degrees % 360) < np.ptp(degrees):
        line = "the date line"
    elif degrees.max() > 180 and np.ptp((degrees + 180) % 360) < np.ptp(degrees):
        line = "longitude 0"
    else:
        return None
    return (
        f"{WARNING}the sites straddle {line}, and would meet on the globe's far side: "
        "set the space option to sphere."
    )


def _has(pattern: re.Pattern[str], names: Sequence[str]) -> bool:
    return any(pattern.fullmatch(role_key(name)) for name in names)


def _about_named_masses(titles: list[str], mass: str, values: Floats) -> Iterator[Suggestion]:
    """A peak list's `mass` is its axis, and the `weight` beside a height is a coordinate."""
    placed = any(map(is_axis_name, titles)) or _has(_BINS, titles) or _has(_LATITUDE, titles)
    if placed or np.isclose(values.sum(), 1):
        return
    taken = f"'{shortened(mass)}' is read as the masses. If it is a coordinate, set the mass option"
    if amount := next(filter(is_amount_name, titles), None):
        label, reason = f"Use {shortened(amount)} as mass", f"{taken} to '{shortened(amount)}'."
        yield CloseCall(label, reason, {"mass": amount})
    elif role_key(mass) == "weight":
        yield CloseCall("Use equal masses", f"{taken} to none.", {"mass": False})


def _about_masses(titles: list[str], points: Floats, named: bool) -> Iterator[Suggestion]:
    peaks = points.max(axis=0)
    could_be_masses = (points.min(axis=0) >= -_DIP * peaks) & (peaks > 0)
    amounts = [
        t for t, may in zip(titles, could_be_masses, strict=True) if may and is_amount_name(t)
    ]
    first, *others = titles
    steps, named_bins = np.diff(points[:, 0]), _has(_BINS, [first])
    in_order = len(points) >= _IN_ORDER and ((steps > 0).all() or (steps < 0).all())
    binned = could_be_masses[1:].all() and (named_bins or in_order or _is_grid(points[:, 0]))
    # A curve's x rises too, but then its other columns are named as coordinates.
    close = named_bins or amounts or (in_order and not (named and any(map(is_axis_name, others))))
    kind = CloseCall if close else Suggestion
    if binned and len(others) > 1:
        reason = f"If '{shortened(first)}' holds bins and each other column a histogram or a "
        reason += f"spectrum, set the mass option to the list {listed(others)}."
        yield kind("Read as histograms", reason, {"mass": others})
    elif binned or amounts:
        amount = others[0] if binned else amounts[-1]
        reason = f"'{shortened(amount)}' is read as a coordinate. If it says how much lies at each "
        reason += "point, as in a histogram, set the mass option to it."
        yield kind(f"Use {shortened(amount)} as mass", reason, {"mass": amount})


def _is_grid(values: Floats) -> bool:
    """Whether the values run one way in steps that change slowly, if at all."""
    steps = np.diff(values)
    return len(steps) > 1 and bool((np.abs(np.diff(steps)) < 0.25 * np.abs(steps[1:])).all())


def _about_extra_columns(titles: list[str], points: Floats) -> Iterator[Suggestion]:
    first, rows = points[0, 0], np.arange(len(points))
    counts_rows = len(points) > 2 and first in (0, 1) and (points[:, 0] == first + rows).all()
    if (counts_rows or meaning.is_identifier_name(titles[0])) and not _has(_BINS, titles[:1]):
        doubt = "counts the rows" if counts_rows else "is named like an identifier"
        close = meaning.is_identifier_name(titles[0]) or (
            len(points) >= _IN_ORDER and not is_axis_name(titles[0])
        )
        yield (CloseCall if close else Suggestion)(
            f"Leave out {shortened(titles[0])}",
            f"'{shortened(titles[0])}' {doubt} but is read as a coordinate. If it is not one, "
            "set the columns option.",
            {"columns": titles[1:]},
        )
    scan_sized = 6 <= len(titles) <= 10
    if scan_sized and (_has(_SURFACE, titles[3:]) or _are_colours_or_normals(points[:, 3:6])):
        yield CloseCall(
            "Use the first three columns",
            "The columns after the third look like a scan's colours or normals, but are read as "
            "coordinates. To leave them out, set the columns option.",
            {"columns": titles[:3]},
        )


def _are_colours_or_normals(values: Floats) -> bool:
    colours = (values == np.clip(values, 0, 255).round()).all() and values.max() > 1
    return bool(colours or np.allclose(np.square(values).sum(axis=1), 1, atol=0.01))
