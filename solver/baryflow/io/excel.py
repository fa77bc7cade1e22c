"""The table on a sheet of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

from baryflow.errors import InputError, shortened
from baryflow.io.archive import damage_as_input_error, open_archive, read_member
from baryflow.io.limits import Limits
from baryflow.io.options import ReadOptions, ask
from baryflow.io.reading import FileReading, listed
from baryflow.io.table import read_table
from baryflow.io.table.cells import UNSAVED, UNSAVED_PROBLEM
from baryflow.io.table.layout import SAMPLE_ROWS, Row, build_table, tidy
from baryflow.io.table.numbers import is_number
from baryflow.measure.columns import name_key

_FORMULA_WITHOUT_VALUE = re.compile(rb"(?:</f>|<f [^<>]*/>)\s*(?:<v\s*/>|<v></v>)?\s*</c>")


def read_workbook(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """The table on the chosen sheet, or on the only one that holds numbers."""
    import openpyxl

    with damage_as_input_error("workbook"), warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it drops, which hold no values.
        warnings.filterwarnings("ignore", module="openpyxl")
        copy = _unpacked(open_archive(data, limits), limits)
        load = partial(openpyxl.load_workbook, copy, read_only=True, keep_links=False)
        book = load(data_only=True)
        sheet = _choose_sheet(book.worksheets, options.sheet, limits)
        rows = _rows(sheet, limits)
        if _FORMULA_WITHOUT_VALUE.search(copy.getbuffer()):
            rows = _marking_unsaved(rows, sheet, load(data_only=False)[sheet.title])
        table = build_table(rows, options, limits)
    if len(book.worksheets) > 1:
        table.notes.insert(0, f"Read the sheet '{shortened(sheet.title)}'.")
    table.separator = ";"  # Text in a cell may have either decimal mark.
    return read_table(file, "workbook", table, options, limits)


def _unpacked(archive: zipfile.ZipFile, limits: Limits) -> io.BytesIO:
    """A copy whose sizes are true, with no more XML elements than the limits allow cells."""
    copy = io.BytesIO()
    cells = 0
    with zipfile.ZipFile(copy, "w") as target:
        for name in dict.fromkeys(archive.namelist()):
            content = read_member(archive, name)
            if name.endswith((".xml", ".rels")):
                # A cell is at most a formula and a value inside its own element.
                cells += (content.count(b"<") - content.count(b"</")) // 3
                limits.check("cells", cells)
                # openpyxl builds a whole row, and all of any part but a sheet, before we see it.
                if "worksheets/" in name:
                    _check_row_sizes(content, limits)
            target.writestr(name, content)
    return copy


def _check_row_sizes(sheet: bytes, limits: Limits) -> None:
    start = 0
    while start < len(sheet):
        end = sheet.find(b"row>", start) + 1 or len(sheet)
        limits.check("columns", sheet.count(b"<", start, end) // 6)
        start = end


def _choose_sheet(sheets: list[Any], wanted: str | None, limits: Limits) -> Any:
    titles = listed(sheet.title for sheet in sheets)
    if wanted is not None:
        for sheet in sheets:
            if name_key(sheet.title) == name_key(wanted):
                return sheet
        raise _ask_sheet(f"no sheet is named '{shortened(wanted)}'; there are {titles}", sheets)
    filled = [
        sheet
        for sheet in sheets
        if sheet.sheet_state == "visible"
        and any(any(map(is_number, row)) for _, row in islice(_rows(sheet, limits), SAMPLE_ROWS))
    ]
    if len(filled) > 1:
        raise _ask_sheet(
            f"several sheets hold numbers ({listed(sheet.title for sheet in filled)}): "
            "set the sheet option to one of them",
            filled,
        )
    return (filled or sheets)[0]


def _ask_sheet(message: str, sheets: list[Any]) -> InputError:
    return ask(message, {f"Sheet {shortened(s.title)}": {"sheet": s.title} for s in sheets[:8]})


def _marking_unsaved(rows: Iterator[Row], saved: Any, written: Any) -> Iterator[Row]:
    """`rows` with a mark for each formula that was never computed, which would look empty."""
    written.reset_dimensions()
    saved.reset_dimensions()
    first, any_numbers = "", False
    for (number, cells), values, formulas in zip(rows, saved.rows, written.rows, strict=True):
        cells += [""] * (len(values) - len(cells))
        for index, (value, formula) in enumerate(zip(values, formulas, strict=True)):
            # A formula whose saved result is the empty string has the type of a string.
            if formula.data_type == "f" and value.value is None and value.data_type == "n":
                cells[index] = UNSAVED
                first = first or f"row {number}, column {index + 1}"
        any_numbers = any_numbers or any(map(is_number, cells))
        yield number, tidy(cells)
    if first and not any_numbers:
        raise InputError(f"{first}: {UNSAVED_PROBLEM}")


def _rows(sheet: Any, limits: Limits) -> Iterator[Row]:
    # The size that a sheet declares is often wrong, and would cut rows off or pad them.
    sheet.reset_dimensions()
    seen = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        seen += max(len(values), 1)
        limits.check("cells", seen)
        limits.check("columns", len(values))
        yield number, tidy([_as_text(value) for value in values])


def _as_text(value: object) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    text = repr(value)
    # A stored 1.234 is certainly a fraction, and a fourth decimal tells the parser so.
    return text + "0" if text[-4:-3] == "." else text
