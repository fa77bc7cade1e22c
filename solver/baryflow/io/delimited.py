"""CSV, TSV and space-separated files, among them the bare columns that 3-D scanners write."""

import re
from dataclasses import replace
from pathlib import PurePath

from baryflow.io.limits import Limits
from baryflow.io.options import ReadOptions, Suggestion
from baryflow.io.reading import FileReading
from baryflow.io.table import read_table
from baryflow.io.table.numbers import is_number
from baryflow.io.table.text import read_text

_SCANS = (".xyz", ".xyzn", ".xyzrgb", ".pts")
# In a .pts file, the number of points stands above each scan.
_COUNTED_SCAN = re.compile(rb"\s*\d+[ \t]*\r?\n[ \t]*\S+[ \t]+\S")
_COUNT = re.compile(rb"^[ \t]*\d+[ \t]*(?=\r?$)", re.MULTILINE)


def read_delimited(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """The measures in a text table. In a scan, only the first three columns are coordinates."""
    suffix = PurePath(file).suffix.lower()
    if suffix == ".pts" and _COUNTED_SCAN.match(data):
        data = _COUNT.sub(b"", data)
    table = read_text(data, options, limits)
    # CloudCompare starts its header with two slashes.
    table.names[0] = table.names[0].removeprefix("//")
    extra = table.titles[3:]
    is_scan = suffix in _SCANS and extra and not table.named
    # A molecule's .xyz file starts each row with an element instead.
    if not is_scan or options.columns or options.kind or not is_number(table.columns[0][0]):
        return read_table(file, "text", table, options, limits)
    reading = read_table(file, "text", table, replace(options, columns=table.titles[:3]), limits)
    reason = "Read as a scan: x, y and z, with the colours or normals after them left out. "
    reason += "To choose other coordinates, set the columns option."
    if options.mass or options.group:
        return reading.noting(reason)
    return reading.noting(Suggestion("Use all columns", reason, {"columns": table.titles}))
