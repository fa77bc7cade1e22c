"""Where a table's default reading is often not the one meant. Nothing here changes a reading."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from baryflow.checks import Floats
from baryflow.errors import shortened
from baryflow.io.matrices import AS_PICTURE
from baryflow.io.options import ReadOptions, Suggestion
from baryflow.io.reading import WARNING, FileReading, listed
from baryflow.io.table.columns import Table, is_text
from baryflow.io.table.numbers import parse_column
from baryflow.measure import Measure
from baryflow.measure.names import are_numbered, is_identifier_name, is_index_name, role_key

_BINS = re.compile(r"bins?([ _].*)?|wave(length|number)s?|m/?z|ppm|energy|channel")
_AMOUNT = re.compile(
    r"counts?|freq(uency)?|density|prob(ability)?|p[dm]f|intensity|abundance|population|share"
)
_SURFACE = re.compile(r"[rgb]|red|green|blue|n_?[xyz]|normal_?[xyz]")
_LATITUDE = re.compile(r"(.*[ _.]|decimal)?lat(itude)?")
_LONGITUDE = re.compile(r"(.*[ _.]|decimal)?(lon|lng|long|longitude)")
_SMALLEST_MATRIX = 4
_MOST_ROWS_A_COLUMN = 10


def doubts(
    table: Table, titles: list[str], points: Floats, reading: FileReading, options: ReadOptions
) -> Iterator[str | Suggestion]:
    """Remarks on the reading that took `points` from the columns named `titles`."""
    if _has(_LATITUDE, titles) and _has(_LONGITUDE, titles):
        yield "Degrees of latitude and longitude are treated as flat: project distant sites first."
        if note := date_line_note(titles, reading.measures):
            yield note
    if options.columns is None and len(titles) > 1:
        yield from about_matrix(table, options)
        if reading.mass is None and options.mass is None:
            yield from _about_masses(titles, points)
        yield from _about_extra_columns(titles, points)


def about_matrix(table: Table, options: ReadOptions) -> Iterator[Suggestion]:
    """A block of numbers with no real names may be a picture."""
    names = [name for name in table.names if not (table.named and is_index_name(name))]
    height, width = len(table.rows), len(names)
    shaped = min(height, width) >= _SMALLEST_MATRIX and height <= _MOST_ROWS_A_COLUMN * width
    if options.kind is None and shaped and (not table.named or are_numbered(names)):
        yield AS_PICTURE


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
    if not axes or not _has(_LATITUDE, columns):
        return None
    degrees = np.concatenate([measure.points[:, axes[0]] for measure in measures])
    if not 180 < np.ptp(degrees) <= 360:
        return None
    if degrees.min() < 0 and np.ptp(degrees % 360) < np.ptp(degrees):
        line, remedy = "the date line", "add 360 to the negative longitudes"
    elif degrees.max() > 180 and np.ptp((degrees + 180) % 360) < np.ptp(degrees):
        line, remedy = "longitude 0", "subtract 360 from the longitudes above 180"
    else:
        return None
    return f"{WARNING}the sites straddle {line}, and would meet on the globe's far side: {remedy}."


def _has(pattern: re.Pattern[str], names: Sequence[str]) -> bool:
    return any(pattern.fullmatch(role_key(name)) for name in names)


def _about_masses(titles: list[str], points: Floats) -> Iterator[Suggestion]:
    could_be_masses = (points.min(axis=0) >= 0) & (points.max(axis=0) > 0)
    amounts = [
        title
        for title, possible in zip(titles, could_be_masses, strict=True)
        if possible and _AMOUNT.fullmatch(role_key(title))
    ]
    first, *others = titles
    binned = could_be_masses[1:].all() and (_has(_BINS, [first]) or _is_grid(points[:, 0]))
    if binned and len(others) > 1:
        yield Suggestion(
            "Read as histograms",
            f"If '{shortened(first)}' holds bins and each other column a histogram or a spectrum, "
            f"set the mass option to the list {listed(others)}.",
            {"mass": others},
        )
    elif binned or amounts:
        amount = others[0] if binned else amounts[-1]
        yield Suggestion(
            f"Use {shortened(amount)} as mass",
            f"'{shortened(amount)}' is read as a coordinate. If it says how much lies at each "
            "point, as in a histogram, set the mass option to it.",
            {"mass": amount},
        )


def _is_grid(values: Floats) -> bool:
    """Whether the values run one way in steps that change slowly, if at all."""
    steps = np.diff(values)
    return len(steps) > 1 and bool((np.abs(np.diff(steps)) < 0.25 * np.abs(steps[1:])).all())


def _about_extra_columns(titles: list[str], points: Floats) -> Iterator[Suggestion]:
    first, rows = points[0, 0], np.arange(len(points))
    counts_rows = len(points) > 2 and first in (0, 1) and (points[:, 0] == first + rows).all()
    if (counts_rows or is_identifier_name(titles[0])) and not _has(_BINS, titles[:1]):
        doubt = "counts the rows" if counts_rows else "is named like an identifier"
        yield Suggestion(
            f"Leave out {shortened(titles[0])}",
            f"'{shortened(titles[0])}' {doubt} but is read as a coordinate. If it is not one, "
            "set the columns option.",
            {"columns": titles[1:]},
        )
    scan_sized = 6 <= len(titles) <= 10
    if scan_sized and (_has(_SURFACE, titles[3:]) or _are_colours_or_normals(points[:, 3:6])):
        yield Suggestion(
            "Use the first three columns",
            "The columns after the third look like a scan's colours or normals, but are read as "
            "coordinates. To leave them out, set the columns option.",
            {"columns": titles[:3]},
        )


def _are_colours_or_normals(values: Floats) -> bool:
    colours = (values == np.clip(values, 0, 255).round()).all() and values.max() > 1
    return bool(colours or np.allclose(np.square(values).sum(axis=1), 1, atol=0.01))
