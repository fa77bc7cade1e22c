"""Delimited text: its encoding, its comments and its separator."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

from baryflow.errors import InputError, shortened
from baryflow.io.encoding import BINARY, OTHER_ENCODINGS, find_encoding
from baryflow.io.limits import LimitError, Limits
from baryflow.io.options import SEPARATORS, ReadOptions, ask
from baryflow.io.reading import Remark, counted
from baryflow.io.table.columns import Table
from baryflow.io.table.layout import SAMPLE_ROWS, Row, build_table, tidy, usual_width
from baryflow.io.table.numbers import is_missing, is_number
from baryflow.measure.names import is_familiar

Line = tuple[int, str]

_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_COMMENT = re.compile(r" *#+(\s|$)")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_SPACED_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_CHARACTERS_PER_CELL = 64
_SAMPLE_CHARACTERS = 30_000


def read_text(data: bytes, options: ReadOptions, limits: Limits) -> Table:
    """The table in a CSV, TSV or space-separated file."""
    notes: list[Remark] = []
    encoding = options.encoding or find_encoding(data, notes)
    lines = _Lines(data, encoding, limits)
    remaining = iter(lines)
    sample = _take_sample(remaining)
    hint = _EXCEL_HINT.fullmatch(sample[0][1]) if sample else None
    if hint:
        del sample[0]
    separator = options.separator or (hint[1] if hint else _find_separator(sample, options))
    if separator not in SEPARATORS.values():
        raise InputError(f"the separator {separator!r} is not supported")

    comments = lines.comments_before(next((n for n, line in sample if line.strip()), 0))
    table = build_table(
        _split(chain(sample, remaining), separator, limits),
        options,
        limits,
        commented=[_split_comment(line, separator, limits) for line in comments],
        spaced=separator == " ",
    )
    if lines.comment_count:
        notes.append(f"Skipped {counted(lines.comment_count, 'comment line')}.")
    if lines.warm_up_end:
        table = table.without_warm_up(lines.warm_up_end)
    if len(table.names) > 1:
        name = next(name for name, mark in SEPARATORS.items() if mark == separator)
        notes.insert(0, f"Columns are separated by {name}s.")
    table.notes[:0] = notes
    table.separator = separator
    return table


class _Lines:
    """The numbered lines of a file, decoded as they are needed, with comments set aside."""

    def __init__(self, data: bytes, encoding: str, limits: Limits) -> None:
        try:
            self._stream = io.TextIOWrapper(io.BytesIO(data), encoding=encoding)
        except (LookupError, ValueError):
            raise InputError(f"there is no text encoding named {encoding!r}") from None
        self._limits = limits
        self._first_comments: list[Line] = []
        self.comment_count = 0
        self.warm_up_end = 0

    def __iter__(self) -> Iterator[Line]:
        number = 0
        while line := self._read():
            number += 1
            _check_length(number, len(line), self._limits)
            self._limits.check("cells", number)
            if BINARY.search(line):
                raise InputError(f"row {number} holds binary data, so the file is damaged")
            line = _INVISIBLE.sub("", line)
            if not _COMMENT.match(line) or line.startswith("#\t"):
                yield number, line
                continue
            self.comment_count += 1
            if number <= SAMPLE_ROWS:
                self._first_comments.append((number, line))
            if line.startswith("# Adaptation terminated") and not self.warm_up_end:
                self.warm_up_end = number

    def comments_before(self, number: int) -> list[Line]:
        return [line for line in self._first_comments if line[0] < number]

    def _read(self) -> str:
        try:
            return self._stream.readline(self._limits.columns * _CHARACTERS_PER_CELL + 1)
        except UnicodeError:
            raise ask(
                f"not {self._stream.encoding} text; if it is a table, set the encoding option",
                OTHER_ENCODINGS,
            ) from None


def _check_length(number: int, length: int, limits: Limits) -> None:
    longest = limits.columns * _CHARACTERS_PER_CELL
    if length > longest:
        raise LimitError(f"row {number} is over the limit of {longest:,} characters in a row")


def _take_sample(lines: Iterator[Line]) -> list[Line]:
    sample: list[Line] = []
    characters = filled = 0
    for line in lines:
        sample.append(line)
        characters += len(line[1])
        filled += bool(line[1].strip())
        if len(sample) >= SAMPLE_ROWS or (characters > _SAMPLE_CHARACTERS and filled >= 5):
            break
    return sample


def _split(lines: Iterable[Line], separator: str, limits: Limits) -> Iterator[Row]:
    first = length = 0

    def feed() -> Iterator[str]:
        nonlocal first, length
        for number, line in lines:
            # Quotes can join many lines into one row, which must stay as bounded as one line.
            first, length = first or number, length + len(line)
            _check_length(first, length, limits)
            if separator == " ":
                yield " ".join(line.split())
            else:
                yield line.rstrip(" \n").replace(f'" {separator}', f'"{separator}') + "\n"

    try:
        for cells in csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True):
            limits.check("columns", len(cells))
            if separator == " " and cells and not cells[0][-1:].isdigit():
                cells = _rejoin_units(cells)
            # A lone "" is how pandas writes a missing value in a table of one column.
            yield first, [""] if cells == [""] else tidy(cells)
            first = length = 0
    except csv.Error:
        raise InputError(f"row {first} has an unmatched quote or an overlong cell") from None


def _rejoin_units(cells: list[str]) -> list[str]:
    """Keep "x (m)" as one name where spaces separate the columns."""
    joined = cells[:1]
    for cell in cells[1:]:
        if _SPACED_UNIT.fullmatch(cell) and joined[-1][-1:].isalpha():
            joined[-1] += " " + cell
        else:
            joined.append(cell)
    return joined


def _split_comment(line: Line, separator: str, limits: Limits) -> Row:
    number, text = line
    try:
        row = next(_split([(number, text.lstrip("# "))], separator, limits))
    except InputError:
        return number, []
    if len(row[1]) == 1:
        # `numpy.savetxt(header="x y", delimiter=",")` and the reverse are both common.
        return number, re.split(r"[\s,;]+", row[1][0])
    return row


def _find_separator(sample: list[Line], options: ReadOptions) -> str:
    filled = [row for row in sample if row[1].strip(",;|\t \n") and row[0] >= (options.header or 0)]
    lines = [line for _, line in filled]
    best = max(SEPARATORS.values(), key=lambda mark: _score(lines, mark))
    start = next(
        (
            index
            for index, (number, line) in enumerate(filled)
            if number != options.header and any(map(is_number, _split_loosely(line, best)))
        ),
        0,
    )
    # "1,5" and "1 234" are two numbers, but also one.
    body = [line.strip() for line in lines[start:]]
    if not all(map(is_number, body)):
        return best
    mark = best if any(best in line for line in body) else ","
    doubtful = next((line for line in body if mark in line), None)
    if doubtful is None:
        return best
    above = _split_loosely(lines[start - 1], mark) if start else []
    if len(above) == 1 and is_familiar(above[0]):
        return ";"
    if mark != "," or options.decimal == "." or (len(above) > 1 and options.decimal is None):
        return mark
    if options.decimal == ",":
        return ";"
    raise ask(
        f"'{shortened(doubtful)}' could be one number or two: "
        "set the decimal option to comma for one, or the separator option to comma for two",
        {"One number": {"decimal": "comma"}, "Two numbers": {"separator": "comma"}},
    )


def _score(lines: list[str], separator: str) -> tuple[int, ...]:
    """How well `separator` explains the lines. Greater is better."""
    rows = [_split_loosely(line, separator) for line in lines]
    digits = [sum(sum(map(str.isdigit, c)) for c in row if is_number(c)) for row in rows]
    body = [row for row, count in zip(rows, digits, strict=True) if count]
    if not body:
        return ()
    width = usual_width(enumerate(body))
    glued = sum(any(map(_holds_two_numbers, row)) for row in body)
    first = next(i for i, row in enumerate(rows) if digits[i] and len(row) == width)
    headed = first > 0 and len(rows[first - 1]) == width > 1
    explains_most = 2 * len(body) >= len(rows) - first
    present = separator != " " and separator in lines[first]
    # "0,5 100,0" is far likelier 0.5 and 100 than 0, 5 100 and 0.
    spaced = sum(" " in cell and is_number(cell) for row in body for cell in row)
    explained = sum(count for row, count in zip(rows, digits, strict=True) if len(row) == width)
    return explains_most, 2 * glued <= len(body), headed, explained, -spaced, width, present


def _split_loosely(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = " ".join(line.split())
    try:
        return tidy(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
    except csv.Error:
        return []


def _holds_two_numbers(cell: str) -> bool:
    """Whether a cell is what a wrong separator leaves behind, as "5;2" is of "1,5;2,5"."""
    if is_number(cell):
        return False
    parts = [is_number(p) or is_missing(p) for p in re.split(r"[,;|\s]+", cell[:200]) if p]
    return any(left and right for left, right in pairwise(parts))
