"""Numbers as people write them: decimal points or commas, grouped digits, typographic signs."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

_LONGEST_NUMBER = 400


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '’])\d{{3}}(?:(?P=mark)\d{{3}})*"
    # "1," is a number and a separator, but "1." is how Fortran and NumPy print a float.
    fraction = r"\.\d*" if decimal == "." else r",\d+"
    return re.compile(
        rf"[+-]?(?:(?:{grouped}|\d+)(?:{fraction})?|[{decimal}]\d+)(?:[eEdD][+-]\d+|[eE]\d+)?"
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("dD", "ee", ", '’"),
    ",": str.maketrans("dD,", "ee.", ". '’"),
}
_MISSING = re.compile(
    r"|[-–—?.]+|na|n/a|<na>|[+-]?nan|null|none|missing|[+-]?inf(inity)?|#[a-z/0]+[!?]|#n/a|#{3,}",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d{1,4}([./-])\d{1,2}\1\d{1,4}")
_DECORATED = re.compile(
    r"""[-+(\[{<>~≈'="$€£¥,;| ]{0,4}[.,]?\d[\d.,' ]*(?:[eE][-+]\d+)?"""
    r"""(?:[-%‰°)\]}"$€£¥*,;|]{0,3}|(?<= )[^\W\d_]{1,4})"""
    r"|[-+]?\d+[.,]\d+[^\W\d_]{1,4}|[A-Z]{3} -?\d+[.,][\d.,]+"
)


def parse_number(cell: str, decimal: str) -> float | None:
    """The value of `cell` when `decimal` is the decimal mark, or None if it is no number."""
    if len(cell) > _LONGEST_NUMBER:
        return None
    if not cell.isascii():
        # Superscripts would normalise to digits, and turn 10² into 102.
        if any(letter.isdigit() and not letter.isdecimal() for letter in cell):
            return None
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    if _PATTERNS[decimal].fullmatch(cell) is None:
        return None
    return float(cell.translate(_TO_PYTHON[decimal]))


def is_number(cell: str) -> bool:
    """Whether `cell` is a number with either decimal mark."""
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def is_missing(cell: str) -> bool:
    """Whether `cell` stands where a number could not be given: empty, NA, inf, #DIV/0!."""
    return _MISSING.fullmatch(cell) is not None


def is_numeric(cell: str) -> bool:
    """Whether `cell` is meant as a number, even one we refuse, such as 12% or 1.5 cm."""
    if len(cell) > _LONGEST_NUMBER:
        return False
    cell = unicodedata.normalize("NFKC", cell)
    return is_number(cell) or bool(_DECORATED.fullmatch(cell) and not _DATE.fullmatch(cell))


def find_decimal(cells: Iterable[str]) -> tuple[str | None, str | None]:
    """The decimal mark that `cells` prove; failing that, a cell whose value depends on it."""
    doubtful = None
    for cell in cells:
        with_point, with_comma = parse_number(cell, "."), parse_number(cell, ",")
        if (with_point is None) != (with_comma is None):
            return ("," if with_point is None else "."), None
        if with_point != with_comma and (doubtful is None or "," in cell):
            doubtful = cell
    return None, doubtful


def parse_column(cells: NDArray, decimal: str) -> NDArray[np.float64]:
    """An array of strings as numbers, with NaN for each that is none."""
    foreign = ("_",) if decimal == "." else ("_", ".")
    if not any((np.strings.find(cells, mark) >= 0).any() for mark in foreign):
        try:
            plain = cells if decimal == "." else np.strings.replace(cells, ",", ".")
            with np.errstate(over="ignore"):
                return plain.astype(np.float64)
        except ValueError:
            pass
    values = (parse_number(cell, decimal) for cell in cells)
    return np.fromiter((np.nan if v is None else v for v in values), np.float64, len(cells))
