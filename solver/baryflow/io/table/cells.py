"""A column's cells as numbers, masses or names, with an error that points at a bad one."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from baryflow.errors import InputError, shortened
from baryflow.io.limits import Limits
from baryflow.io.options import ask
from baryflow.io.reading import Choice, Remark
from baryflow.io.table.columns import Table, is_text
from baryflow.io.table.numbers import find_decimal, parse_column, parse_number
from baryflow.measure.names import label_key, unescape_formula

# Stands in a workbook's cell for a formula that has no saved value. It counts as a missing number.
UNSAVED = "#UNSAVED!"
UNSAVED_PROBLEM = "a formula has no saved value; open the workbook in a spreadsheet and save it"

_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)


def refuse_totals(table: Table, label_columns: list[int]) -> None:
    for index in label_columns:
        column = table.columns[index]
        if len(column) > 2 and _TOTAL.fullmatch(str(column[-1])) and column[-2] != column[-1]:
            raise InputError(
                f"{table.place(-1, index)}: '{column[-1]}' looks like a summary of the rows "
                "above, not a point; remove that row or rename it"
            )


def decimal_mark(table: Table, measured: list[int], notes: list[Remark]) -> str:
    def marked_cells() -> Iterator[str]:
        for column in filter(is_text, (table.columns[i] for i in measured)):
            marked = (np.strings.find(column, ".") >= 0) | (np.strings.find(column, ",") >= 0)
            yield from (column[row] for row in np.flatnonzero(marked))

    decimal, doubtful = find_decimal(marked_cells())
    if doubtful and ("," in doubtful or table.separator == ";"):
        readings = " or ".join(f"{parse_number(doubtful, mark):g}" for mark in ".,")
        raise ask(
            f"'{doubtful}' could be {readings}: set the decimal option to point or to comma",
            {"Decimal point": {"decimal": "point"}, "Decimal comma": {"decimal": "comma"}},
        )
    if (decimal or doubtful) and table.separator != ",":
        notes.append(Choice("decimal", "comma" if decimal == "," else "point", bool(decimal)))
    return decimal or "."


def read_numbers(
    table: Table, index: int, decimal: str, coordinates: Sequence[int] = ()
) -> NDArray[np.float64]:
    """A column as finite numbers. `coordinates` could be read without it, if it is not numbers."""
    column = table.columns[index]
    values = parse_column(column, decimal) if is_text(column) else column.astype(np.float64)
    finite = np.isfinite(values)
    if finite.all():
        return values
    row = int(finite.argmin())
    cell = str(column[row])
    if not cell:
        problem = "the cell is empty"
    elif cell == UNSAVED:
        problem = UNSAVED_PROBLEM
    elif parse_number(cell, decimal) is not None:
        problem = f"'{shortened(cell)}' is too large"
    elif parse_number(cell, "," if decimal == "." else ".") is not None:
        problem = f"'{shortened(cell)}' does not have the table's decimal mark, '{decimal}'"
    else:
        problem = f"'{shortened(cell)}' is not a number"
    message = f"{table.place(row, index)}: {problem}"
    others = [table.titles[i] for i in coordinates if i != index]
    if others and 2 * finite.sum() < len(column):
        raise ask(
            f"{message}; to leave the column out, set the columns option",
            {f"Leave out {shortened(table.titles[index])}": {"columns": others}},
        )
    raise InputError(message)


def read_masses(table: Table, index: int, decimal: str) -> NDArray[np.float64]:
    masses = read_numbers(table, index, decimal)
    if (masses < 0).any():
        raise InputError(
            f"{table.place(int((masses < 0).argmax()), index)}: the mass is negative. If it is "
            "noise about a baseline, set the negative values to zero; else subtract the lowest"
        )
    return masses


def split_rows(
    table: Table, group: int | None, limits: Limits
) -> tuple[list[str], list[NDArray[np.intp]]]:
    """The measures' names, in order of first appearance, and the rows of each."""
    if group is None:
        return [], [np.arange(len(table.rows))]
    members: dict[str, list[int]] = {}
    for row, cell in enumerate(table.columns[group]):
        label = unicodedata.normalize("NFC", unescape_formula(str(cell)))
        if label not in members:
            if label == UNSAVED:
                raise InputError(f"{table.place(row, group)}: {UNSAVED_PROBLEM}")
            if not label:
                raise ask(
                    f"{table.place(row, group)}: the measure's name is empty. This column was "
                    "taken as the group that splits the rows: fill the cell in, or set the group "
                    "option to none (False in Python) to read them as one measure",
                    {"One measure": {"group": False}},
                )
            limits.check("measures", len(members) + 1)
            members[label] = []
        members[label].append(row)
    return list(members), [np.array(rows) for rows in members.values()]


def refuse_near_duplicates(labels: list[str], group: str) -> None:
    """Typing "North" for "north" would make a measure of one point, weighted like the others."""
    seen: dict[str, str] = {}
    for label in labels:
        twin = seen.setdefault(label_key(label), label)
        if twin != label:
            raise ask(
                f"'{shortened(twin)}' and '{shortened(label)}' could be one measure or two: "
                "spell them alike, or set the group option to their column to keep them apart",
                {"Keep them apart": {"group": group}},
            )
