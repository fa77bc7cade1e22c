"""What column names mean, and how they are kept as text in a spreadsheet."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from baryflow.measure.columns import name_key

# In order of precedence, when a table has several.
MASS_NAMES = ("mass", "masses", "weight", "weights")
GROUP_NAMES = ("measure", "group", "label", "class", "subset", "labels")

LATITUDE = r"(.*[ _.]|decimal)?lat(itude)?"
LONGITUDE = r"(.*[ _.]|decimal)?(lon|lng|long|longitude)"

_UNIT_SUFFIX = re.compile(r"(?<=\w) ?[(\[][^()\[\]]*[)\]]$")
_AXIS = re.compile(r"[xyz]|[xv]_?\d+|values?")
_INDEX = re.compile(r"|#|unnamed: \d+(\.\d+)?|\.\.\.1")
_IDENTIFIER = re.compile(
    r"(.+[ _.-])?(id|identifier)|id[ _.-](?!coordinate$).+|[ufo]id|(no|nr)\.?"
    r"|((object|row|point|sample|vertex)[ _.-]?)?(id|idx|index)"
    r"|(row|serial|record)([ _.-]?(no|nr|num|number))?\.?"
)
_AMOUNT = re.compile(
    r"counts?|freq(uency)?|density|prob(ability)?|p[dm]f|intensity|abundance|population|share"
    r"|proportion"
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


def sampler_columns(names: Sequence[str]) -> set[str]:
    """Those that an MCMC sampler wrote about itself, as Stan does `lp__`."""
    counters = {"chain", "draw"}  # Either alone may be an ordinary word.
    own = {".chain", ".iteration", ".draw", *(counters if counters <= set(names) else ())}
    return {name for name in names if name.endswith("__") or name in own}


def is_index_name(name: str) -> bool:
    """Whether pandas, R or a person would head a column of row numbers like this."""
    return _INDEX.fullmatch(name_key(name)) is not None


def is_identifier_name(name: str) -> bool:
    """Whether a column of this name would tell rows apart: "id", "site_id", "PointID", "No."."""
    return bool(_IDENTIFIER.fullmatch(name_key(name)) or _CAMEL_IDENTIFIER.fullmatch(name))


def identifies_rows(name: str, values: NDArray[np.float64]) -> bool:
    """Whether a column is named as identifiers are, and holds distinct whole numbers."""
    return (
        is_identifier_name(name)
        and bool((values == np.floor(values)).all())
        and len(np.unique(values)) == len(values)
    )


def are_numbered(names: Sequence[str]) -> bool:
    """Whether the names only count the columns, as "V1", "V2" or "0", "1" do for a matrix."""
    matches = [_NUMBERED.fullmatch(name) for name in names]
    return all(matches) and len({match[1] for match in matches if match}) == 1


def is_axis_name(name: str) -> bool:
    """Whether the name says that its column is a coordinate."""
    return _AXIS.fullmatch(role_key(name)) is not None


def is_amount_name(name: str) -> bool:
    """Whether the name says how much there is of something, though it is not one for masses."""
    return _AMOUNT.fullmatch(role_key(name)) is not None


def has_role(name: str) -> bool:
    """Whether the name says that its column is not a coordinate."""
    return role_key(name) in MASS_NAMES + GROUP_NAMES or bool(sampler_columns([name]))


def is_familiar(name: str) -> bool:
    """Whether this is a name that people give to columns, rather than any word."""
    return has_role(name) or is_axis_name(name)


def site_axes(names: Sequence[str]) -> tuple[int | None, int | None]:
    """Which of these names is the latitude, and which the longitude. On maps they are y and x."""
    keys = list(map(role_key, names))

    def find(*patterns: str) -> int | None:
        found = (at for one in patterns for at, key in enumerate(keys) if re.fullmatch(one, key))
        return next(found, None)

    return find(LATITUDE, "y"), find(LONGITUDE, "x")


def latitude_axis(names: Sequence[str]) -> int:
    """Of two columns on a sphere, the latitude is the first, unless either name says otherwise."""
    latitude, longitude = site_axes(names)
    return int(longitude == 0) if latitude is None else latitude


def default_columns(dimension: int, space: str = "flat") -> tuple[str, ...]:
    """Names for coordinates that came without any."""
    if space == "sphere":
        return ("latitude", "longitude")
    if dimension <= 3:
        return ("x", "y", "z")[:dimension]
    return tuple(f"x{axis + 1}" for axis in range(dimension))


def escape_formula(text: str) -> str:
    """Put an apostrophe before text that would be taken for a formula or a comment."""
    return "'" + text if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    """Undo `escape_formula`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
