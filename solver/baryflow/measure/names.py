"""What column names mean, and how they are kept as text in a spreadsheet."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from baryflow.measure.columns import name_key

# In order of precedence, when a table has several.
MASS_NAMES = ("mass", "masses", "weight", "weights")
GROUP_NAMES = ("measure", "group", "label", "class", "subset", "labels")

_UNIT_SUFFIX = re.compile(r"(?<=\w) ?[(\[][^()\[\]]*[)\]]$")
_AXIS = re.compile(r"[xyz]|[xv]_?\d+|values?")
_INDEX = re.compile(r"|#|unnamed: \d+(\.\d+)?|\.\.\.1")
_IDENTIFIER = re.compile(
    r"(.+[ _.-])?(id|identifier)|id[ _.-](?!coordinate$).+|[ufo]id|(no|nr)\.?"
    r"|((object|row|point|sample|vertex)[ _.-]?)?(id|idx|index)"
    r"|(row|serial|record)([ _.-]?(no|nr|num|number))?\.?"
)
_CAMEL_IDENTIFIER = re.compile(r".*[a-z]I[dD]")
_NUMBERED = re.compile(r"(\D*)\d+")
_FORMULA = re.compile(r"'*\s*[=+\-@#]|'*[\t\r]")


def role_key(name: str) -> str:
    """The form in which a name is looked up among the special ones: "Mass (kg)" is "mass"."""
    return _UNIT_SUFFIX.sub("", name_key(name))


def label_key(label: str) -> str:
    """The form that a measure's name shares with its usual slips of typing."""
    return name_key(label).removesuffix(".0").rstrip(".")


def is_sampler_column(name: str) -> bool:
    """Whether an MCMC sampler wrote this column about itself, as Stan does `lp__`."""
    return name.endswith("__") or name in (".chain", ".iteration", ".draw")


def is_index_name(name: str) -> bool:
    """Whether pandas, R or a person would head a column of row numbers like this."""
    return _INDEX.fullmatch(name_key(name)) is not None


def is_identifier_name(name: str) -> bool:
    """Whether a column of this name would tell rows apart: "id", "site_id", "PointID", "No."."""
    return bool(_IDENTIFIER.fullmatch(name_key(name)) or _CAMEL_IDENTIFIER.fullmatch(name))


def are_distinct_whole_numbers(values: NDArray[np.float64]) -> bool:
    """Whether these values could be identifiers."""
    return bool((values == np.floor(values)).all()) and len(np.unique(values)) == len(values)


def are_numbered(names: Sequence[str]) -> bool:
    """Whether the names only count the columns, as "V1", "V2" or "0", "1" do for a matrix."""
    matches = [_NUMBERED.fullmatch(name) for name in names]
    return all(matches) and len({match[1] for match in matches if match}) == 1


def is_axis_name(name: str) -> bool:
    """Whether the name says that its column is a coordinate."""
    return _AXIS.fullmatch(role_key(name)) is not None


def has_role(name: str) -> bool:
    """Whether the name says that its column is not a coordinate."""
    return role_key(name) in MASS_NAMES + GROUP_NAMES or is_sampler_column(name)


def is_familiar(name: str) -> bool:
    """Whether this is a name that people give to columns, rather than any word."""
    return has_role(name) or is_axis_name(name)


def default_columns(dimension: int) -> tuple[str, ...]:
    """Names for coordinates that came without any."""
    if dimension <= 3:
        return ("x", "y", "z")[:dimension]
    return tuple(f"x{axis + 1}" for axis in range(dimension))


def escape_formula(text: str) -> str:
    """Put an apostrophe before text that would be taken for a formula or a comment."""
    return "'" + text if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    """Undo `escape_formula`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
