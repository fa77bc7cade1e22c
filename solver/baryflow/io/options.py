"""The corrections that override what a reader would infer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from baryflow.checks import check_integer
from baryflow.errors import InputError, Suggestion
from baryflow.measure import choose_space

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
DECIMALS = {"point": ".", "comma": ","}
FOREGROUNDS = ("dark", "light")
KINDS = ("picture", "table")
SPACES = ("flat", "sphere")
DEFAULT_RESOLUTION = 128


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a file. None means "infer it"; an option that does not apply is ignored.

    A space is never ignored: a file that cannot lie in it is refused.

    Each field is a keyword of `read_measures`, and docs/formats.md has a table of their values.
    """

    columns: Sequence[str] | None = None
    mass: str | Sequence[str] | Literal[False] | None = None
    group: str | Literal[False] | None = None
    header: int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    foreground: str | None = None
    kind: str | None = None
    resolution: int | None = None
    surface: int | None = None
    space: str | None = None
    period: float | None = None

    def __post_init__(self) -> None:
        if self.columns is not None:
            self._list("columns", 'a list of names, such as ["x", "column 3"]')
        if not (self.mass is None or self.mass is False or isinstance(self.mass, str)):
            self._list("mass", "a name or a list of names")
        for option in ("group", "encoding", "sheet"):
            value = getattr(self, option)
            switched_off = value is False and option == "group"
            if not (value is None or switched_off or isinstance(value, str)):
                raise InputError(f"{option} must be a name, not {value!r}")
        for option, least in (("resolution", 2), ("surface", 1)):
            if (value := getattr(self, option)) is not None:
                object.__setattr__(self, option, check_integer(value, option, least))
        if self.header is not None and (
            not isinstance(self.header, int) or self.header is True or self.header < 0
        ):
            raise InputError(f"header must be a row number, or 0 for none, not {self.header!r}")
        choose_space(self.space, self.period)
        self._choose("separator", SEPARATORS)
        self._choose("decimal", DECIMALS)
        self._choose("foreground", {name: name for name in FOREGROUNDS})
        self._choose("kind", {name: name for name in KINDS})

    def _list(self, option: str, expected: str) -> None:
        value = getattr(self, option)
        names = (value,) if isinstance(value, str) else value
        names = tuple(names) if hasattr(names, "__iter__") else ()
        if not names or not all(isinstance(name, str) for name in names):
            raise InputError(f"{option} must be {expected}, not {value!r}")
        object.__setattr__(self, option, names)

    def _choose(self, option: str, choices: dict[str, str]) -> None:
        value = getattr(self, option)
        if value is None or value in list(choices.values()):
            return
        if value not in list(choices):
            raise InputError(f"{option} must be one of {', '.join(choices)}, not {value!r}")
        object.__setattr__(self, option, choices[value])


def ask(message: str, choices: Mapping[str, Mapping[str, Any]]) -> InputError:
    """An error that one of `choices` would settle. Each is a label and its options."""
    suggestions = (Suggestion(label, message, options) for label, options in choices.items())
    return InputError(message).suggesting(*suggestions)
