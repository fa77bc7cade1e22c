"""Finding the table among a file's rows: titles, the header, and where the data begins."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np
from numpy.dtypes import StringDType

from baryflow.errors import InputError, shortened
from baryflow.io.limits import Limits
from baryflow.io.options import ReadOptions, ask
from baryflow.io.reading import counted
from baryflow.io.table.columns import Table
from baryflow.io.table.numbers import is_missing, is_numeric
from baryflow.measure.names import has_role, is_familiar, unescape_formula

Row = tuple[int, list[str]]
"""A row's number in the file, from 1, and its cells."""

SAMPLE_ROWS = 300
_SAMPLE_CELLS = 5_000
_CHUNK_CELLS = 50_000
_UNIT = re.compile(r"|[(\[].*[)\]]|[kcmµμn]?[mgslL]|px|in|ft|deg|rad|°C?|%|-|a\.u\.|units?")
_PROSE = re.compile(r":$|\S+ \S+ \S|(^| )\d{4}\b")
_WORD_AND_FRACTION = re.compile(r"\S+ -?\d+[.,]\d+|-?\d+[.,]\d+ \S+")
_SET_HEADER = "set the header option to the row of names, or to 0 if there is none"


def tidy(cells: list[str]) -> list[str]:
    """Cells without padding, and without the empty ones that trailing separators leave."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def build_table(
    rows: Iterator[Row],
    options: ReadOptions,
    limits: Limits,
    *,
    commented: Sequence[Row] = (),
    spaced: bool = False,
) -> Table:
    """Gather rows into columns. The first rows decide the layout; the rest must follow it.

    `commented` are the comments above the table, one of which may name its columns. `spaced`
    says that spaces separate the cells, so that a title has cells and a gap leaves none.
    """
    sample = _take_sample(rows, options.header or 0)
    single = all(len(cells) <= 1 for _, cells in sample)
    filled = [row for row in sample if any(row[1]) or (single and row[1])]
    notes: list[str] = []
    if options.header:
        header = next((row for row in [*filled, *commented] if row[0] == options.header), None)
        if header is None:
            raise InputError(f"row {options.header} is empty, so it cannot be the header")
        body = [row for row in filled if row[0] > header[0]]
    else:
        header, body = _find_header(filled, commented, options.header is None, spaced, notes)
        if body and options.kind != "table":
            _refuse_skipped_data([row for row in filled if row[0] < (header or body[0])[0]])
    if not body:
        raise InputError("no rows of numbers were found")

    width = usual_width(body)
    names = _column_names(header, body, width, spaced) if header else None
    data = chain((row for row in sample if row[0] >= body[0][0]), rows)
    table = _gather(data, names, len(names) if names else width, spaced, limits)
    table.notes[:0] = notes
    return table


def _take_sample(rows: Iterator[Row], header: int) -> list[Row]:
    sample: list[Row] = []
    cells = filled = 0
    for row in rows:
        if row[0] < header or not (row[1] or sample):
            continue
        sample.append(row)
        cells += len(row[1])
        filled += bool(row[1])
        if len(sample) >= SAMPLE_ROWS or (cells > _SAMPLE_CELLS and filled >= 5):
            break
    return sample


def usual_width(rows: Iterable[Row]) -> int:
    """The commonest number of cells. Of equally common ones the larger, as cells go missing."""
    widths = Counter(len(cells) for _, cells in rows)
    return max(widths, key=lambda width: (widths[width], width))


def _find_header(
    rows: list[Row], commented: Sequence[Row], allowed: bool, spaced: bool, notes: list[str]
) -> tuple[Row | None, list[Row]]:
    """The header, if any, and the rows of data."""
    patterns = [tuple(i for i, cell in enumerate(cells) if is_numeric(cell)) for _, cells in rows]
    counts = Counter(filter(None, patterns))
    if not counts:
        return None, []
    numeric = max(counts, key=lambda pattern: (counts[pattern], len(pattern)))
    start = next(i for i, pattern in enumerate(patterns) if set(numeric) <= set(pattern))
    numbered = allowed and _is_numbered_header(rows[start:], numeric)
    start += numbered
    width = usual_width(rows[start:])

    # A damaged first row belongs to the data, where it will be reported, not to the titles.
    while start and not numbered and _is_damaged_data(rows[start - 1][1], numeric, width):
        start -= 1
    above, body = rows[:start], rows[start:]
    header = None
    if allowed and above and _is_header(above[-1], body, numeric, spaced):
        header = above.pop()
        if above and above[-1][0] + 1 == header[0] and _is_header_too(above[-1], header):
            if not all(_UNIT.fullmatch(cell) for cell in header[1]):
                raise _ask_header(
                    f"rows {above[-1][0]} and {header[0]} could both be the header", header[0]
                )
            notes.append(f"Skipped the units in row {header[0]}.")
            header = above.pop()
    elif allowed and not above:
        header = _commented_header(commented, width)
        if header:
            notes.append(f"Took the column names from the comment in row {header[0]}.")
    if header is None:
        notes.append("No header: the first row of numbers is a point.")
    if above:
        title = shortened(" ".join(filter(None, above[0][1])))
        notes.append(f"Skipped {counted(len(above), 'row')} above the table, from '{title}'.")
    return header, body


def _ask_header(doubt: str, row: int) -> InputError:
    choices = {f"Row {row} is the header": {"header": row}, "No header": {"header": 0}}
    return ask(f"{doubt}: {_SET_HEADER}", choices)


def _refuse_skipped_data(skipped: list[Row]) -> None:
    """Titles differ from one another. Rows of numbers that are alike are another table's."""
    seen: dict[tuple[str, int], int] = {}
    for number, cells in skipped:
        tag = "" if is_numeric(cells[0]) else cells[0]
        values = cells[1:] if tag else cells
        numbers = len(values) > 1 and all(map(is_numeric, values))
        if numbers and (first := seen.setdefault((tag, len(values)), number)) != number:
            raise ask(
                f"rows {first} and {number}, above the table, look like data of another table or "
                "format: save the points alone as CSV, or set the kind option to table to skip "
                "them",
                {"Skip those rows": {"kind": "table"}},
            )


def _is_numbered_header(rows: list[Row], numeric: tuple[int, ...]) -> bool:
    """Whether the first row of numbers is a header all the same, as pandas' "0,1" is."""
    (number, cells), others = rows[0], [cells for _, cells in rows[1:]]
    if not others:
        return False
    named = any(map(has_role, cells)) and not any(has_role(c) for row in others for c in row)
    if named and all(cells[i].isdigit() for i in numeric):
        return True
    if [cells[i] for i in numeric] != [str(axis) for axis in range(len(numeric))]:
        return False
    if not cells[0] and others[0][0]:
        return True
    if any(all(cell.lstrip("-").isdigit() for cell in row[numeric[0] :]) for row in others):
        return False
    if len(others) < 2:
        return False
    raise _ask_header(f"row {number} could be a point or the column numbers of pandas", number)


def _is_damaged_data(cells: list[str], numeric: tuple[int, ...], width: int) -> bool:
    values = [cells[i] if i < len(cells) else "" for i in numeric]
    if any(map(is_familiar, cells)) and not any(map(is_numeric, values)):
        return False
    if any(map(has_role, cells)) or (cells[0].startswith("#") and not is_missing(cells[0])):
        return False
    if len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))]:
        return False
    if width == 1 and _WORD_AND_FRACTION.fullmatch(cells[0]):
        return True
    if all(map(is_missing, values)):
        return any(values) or width == 1 or len(cells) == width > len(numeric)
    words = sum(not is_numeric(cell) and not is_missing(cell) for cell in cells)
    return any(map(is_numeric, values)) and (len(cells) == width or 2 * words <= len(cells))


def _is_header(row: Row, body: list[Row], numeric: tuple[int, ...], spaced: bool) -> bool:
    """Whether the row above the data is meant to name its columns, rather than as a title."""
    cells, width = row[1], usual_width(body)
    if cells[0].endswith(":") and not cells[-1].endswith(":"):
        return False
    if len(cells) == width:
        return True
    if len(cells) == width - 1 and _has_row_names(body):
        counting = _count_from_one(body)
        if 0 not in numeric or any(map(is_familiar, cells)) or (counting and len(cells) > 1):
            return True
        if len(cells) > 1 or (counting and " " not in cells[0]):
            raise _ask_header(
                f"row {row[0]} could be a title, or the names of all columns but an index", row[0]
            )
    if spaced:
        return any(map(is_familiar, cells))
    return sum(map(bool, cells)) > 1 or is_familiar(cells[-1]) or len(cells) > max(numeric)


def _is_header_too(row: Row, header: Row) -> bool:
    """Whether the row above a header competes with it, rather than being a title or metadata."""
    cells = row[1]
    if len(cells) != len(header[1]) or sum(map(bool, cells)) < min(len(cells), 2):
        return False
    if all(_UNIT.fullmatch(cell) for cell in header[1]):
        return True
    if any(map(is_familiar, header[1])):
        return any(map(is_familiar, cells))
    return any(map(is_familiar, cells)) or not any(_PROSE.search(cell) for cell in cells)


def _commented_header(comments: Sequence[Row], width: int) -> Row | None:
    """The comment that names the columns, as `numpy.savetxt` writes one."""
    fitting = [row for row in comments if len(row[1]) == width and not any(map(is_numeric, row[1]))]
    familiar = [row for row in fitting if any(map(is_familiar, row[1]))]
    if familiar:
        return familiar[-1]
    last = fitting[-1] if fitting and fitting[-1] is comments[-1] else None
    return None if last is None or last[1][0].endswith(":") else last


def _has_row_names(body: list[Row]) -> bool:
    """Whether the first column is the one that R's `write.table` leaves out of the header."""
    firsts = [cells[0] for _, cells in body]
    if len(set(firsts)) < len(firsts):
        return False
    return all(cell.isdecimal() or not is_numeric(cell) for cell in firsts)


def _count_from_one(body: list[Row]) -> bool:
    return all(cells[0] == str(number) for number, (_, cells) in enumerate(body, start=1))


def _column_names(header: Row, body: list[Row], width: int, spaced: bool) -> list[str]:
    number, cells = header
    if cells[0].startswith("#") and cells[0] != "#":
        cells = [cells[0].lstrip("# "), *cells[1:]]
    names = [unescape_formula(cell) for cell in cells]
    if len(names) == width - 1 and names[0] and _has_row_names(body):
        return ["", *names]
    if len(names) < width or (spaced and len(names) > width):
        raise ask(
            f"row {number} has {counted(len(names), 'name')} but the rows below have "
            f"{counted(width, 'cell')}: check the separator and the decimal mark, or {_SET_HEADER}",
            {"No header": {"header": 0}},
        )
    return names


def _gather(
    rows: Iterator[Row], names: list[str] | None, width: int, spaced: bool, limits: Limits
) -> Table:
    chunks, numbers = [], []
    cells: list[str] = []
    pending: list[int] = []
    count = empty = gaps = comments = 0

    def flush() -> None:
        chunks.append(np.array(cells, dtype=StringDType()))
        numbers.append(np.array(pending, dtype=np.int64))
        cells.clear()
        pending.clear()

    for number, row in rows:
        if not row or (row == [""] and width > 1):
            empty += 1
            continue
        if row[0].startswith("#") and len(row) == 1 < width and not is_missing(row[0]):
            comments += 1
            continue
        if len(row) > width or (spaced and len(row) < width):
            raise InputError(
                f"row {number}, column {min(len(row), width) + 1}: "
                f"the row has {counted(len(row), 'cell')} where the table has {width}"
            )
        count, gaps = count + 1, empty
        if count > limits.points or count * width > limits.cells:
            limits.check("points", count)
            limits.check("cells", count * width)
        pending.append(number)
        cells += row
        cells += [""] * (width - len(row))
        if len(cells) >= _CHUNK_CELLS:
            flush()
    flush()
    if not count:
        raise InputError("no rows of numbers were found")
    grid = np.concatenate(chunks).reshape(count, width)
    skipped = ((gaps, "empty row"), (comments, "comment row"))
    return Table(
        names=names or [""] * width,
        named=names is not None,
        columns=list(grid.T),
        rows=np.concatenate(numbers),
        notes=[f"Skipped {counted(amount, noun)}." for amount, noun in skipped if amount],
    )
