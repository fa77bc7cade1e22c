"""From a table to its measures."""

from dataclasses import replace

import numpy as np

from baryflow.checks import Floats
from baryflow.errors import InputError, shortened
from baryflow.io.limits import LimitError, Limits
from baryflow.io.matrices import read_matrices
from baryflow.io.options import ReadOptions
from baryflow.io.reading import FileReading, Remark, listed
from baryflow.io.table import advice, cells, spaces
from baryflow.io.table.columns import Table, TableError
from baryflow.io.table.roles import Roles, assign_roles
from baryflow.measure import SPHERE, Measure
from baryflow.measure.columns import LooseNames


def read_table(
    file: str, kind: str, table: Table, options: ReadOptions, limits: Limits
) -> FileReading:
    """The measures in a table."""
    try:
        if options.kind == "picture":
            return _read_picture(file, table, options, limits)
        return _read_points(file, kind, table, options, limits)
    except InputError as error:
        error.suggesting(*advice.about_matrix(table, options, None))
        if isinstance(error, LimitError):
            raise
        raise TableError(str(error), tuple(table.titles)).suggesting(*error.suggestions) from None


def _read_points(
    file: str, kind: str, table: Table, options: ReadOptions, limits: Limits
) -> FileReading:
    table, space = spaces.take_space(table, options)
    roles = assign_roles(table, options)
    if space is SPHERE and options.columns is None:
        spaces.keep_sites(table, roles)
    limits.check("dimension", len(roles.coordinates))
    # Each column of masses gets its own copy of the points.
    count = len(table.rows) * max(len(roles.masses), 1)
    limits.check("points", count)
    limits.check("cells", count * len(roles.coordinates))
    points, masses, notes = _read_cells(table, roles, options)
    if space is SPHERE:
        spaces.check_latitudes(table, roles, points)
    groups, members = cells.split_rows(table, roles.group, limits)
    limits.check("measures", len(members) * len(masses))
    group = None if roles.group is None else table.titles[roles.group]
    if group and options.group is None:
        cells.refuse_near_duplicates(groups, group)

    titles = [table.titles[i] for i in roles.coordinates]
    names = LooseNames(titles) if table.named and titles else None
    mass_titles = [table.titles[i] for i in roles.masses]
    each_named = bool(options.mass) and not isinstance(options.mass, str)
    measures, labels = [], []
    for name, rows in zip(groups or [""], members, strict=True):
        if not masses:
            measures.append(Measure(points[rows], columns=names, **space.keywords))
            labels.append(name)
        for title, column in zip(mass_titles, masses, strict=True):
            label = f"{name} {title}".strip() if each_named else name
            if not column[rows].any():
                raise InputError("all masses are zero" + (label and f" for '{shortened(label)}'"))
            measures.append(Measure(points[rows], column[rows], columns=names, **space.keywords))
            labels.append(label)

    reading = FileReading(
        file=file,
        kind=kind,
        measures=tuple(measures),
        labels=tuple(labels) if any(labels) else (),
        columns=names and tuple(measures[0].columns or ()),
        mass=mass_titles[0] if len(mass_titles) == 1 else listed(mass_titles) or None,
        group=group,
        available=tuple(table.titles[i] for i in roles.used),
        rows=tuple(table.rows[rows] for rows in members for _ in range(len(masses) or 1)),
    )
    return reading.noting(*notes, *advice.doubts(table, titles, points, masses, reading, options))


def _read_picture(file: str, table: Table, options: ReadOptions, limits: Limits) -> FileReading:
    roles = assign_roles(table, replace(options, mass=False, group=False))
    if options.columns is None:
        # A column without numbers inside a picture is a hole to report, not a margin to close.
        roles.coordinates = list(range(roles.coordinates[0], roles.coordinates[-1] + 1))
    matrix, _, notes = _read_cells(table, roles, options)
    counting = len(matrix) > 1 and np.array_equal(matrix[0], np.arange(max(matrix.shape[1], 4)))
    if counting and not table.named and options.header is None:
        matrix = matrix[1:]
        notes.append(f"Skipped row {table.rows[0]}, which numbers the columns.")
    picture = read_matrices(file, {"": matrix}, options, limits)
    return replace(picture, available=tuple(table.titles)).noting(*notes)


def _read_cells(
    table: Table, roles: Roles, options: ReadOptions
) -> tuple[Floats, list[Floats], list[Remark]]:
    """The (n, d) points, each column of masses, and the remarks on all that was done so far."""
    notes: list[Remark] = [*table.notes, *roles.remarks]
    names = roles.text if roles.group is None else [*roles.text, roles.group]
    cells.refuse_totals(table, names)
    measured = [*roles.coordinates, *roles.masses]
    decimal = options.decimal or cells.decimal_mark(table, measured, notes)
    if decimal == ",":
        notes.append("Numbers have decimal commas.")
    axes = [cells.read_numbers(table, i, decimal, roles.coordinates) for i in roles.coordinates]
    if not axes:
        axes = [np.arange(len(table.rows), dtype=np.float64)]
        notes.append("No column holds the bins, so the rows are bins 0, 1, 2 and so on.")
    masses = [cells.read_masses(table, i, decimal) for i in roles.masses]

    kept = {*measured, roles.group}
    # An unnamed column under a header is an index or a margin, and has been dealt with.
    listable = [i for i, name in enumerate(table.names) if name] if table.named else roles.used
    if unused := [table.titles[i] for i in listable if i not in kept]:
        notes.append(f"Not used: {listed(unused)}.")
    return np.column_stack(axes), masses, notes
