"""What Baryflow raises and warns."""

import inspect
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from importlib import import_module
from types import ModuleType
from typing import Any, Self, TypeVar

_Options = TypeVar("_Options", bound=Any)


@dataclass(frozen=True)
class Suggestion:
    """Another way to read a file. `label` and `reason` may quote the file, so show them as text.

    Attributes
    ----------
    label
        A few words, for a button.
    reason
        Why it may be right. It is also one of the reading's notes, or part of the error's message.
    options
        Keywords of `read_measures` to add to those in use: fields of `ReadOptions`, or `match`.
    """

    label: str
    reason: str
    options: Mapping[str, Any] = field(hash=False)

    def apply(self, options: _Options) -> _Options:
        """`options` with this suggestion taken. `match` is not one of them: it is `combine`'s."""
        return replace(options, **{k: v for k, v in self.options.items() if k != "match"})


class CloseCall(Suggestion):
    """A reading so plausible that the user must hear of it without asking for the report."""


class InputError(ValueError):
    """An argument or a file cannot be used. The message names the cause.

    For a file, `suggestions` are the ways of reading it that the message proposes.
    """

    suggestions: tuple[Suggestion, ...] = ()

    def suggesting(self, *suggestions: Suggestion) -> Self:
        """This error with more suggestions, whose reasons end its message."""
        reasons = dict.fromkeys(each.reason for each in suggestions if each.reason not in str(self))
        self.args = (" ".join([f"{self}.", *reasons]) if reasons else str(self),)
        self.suggestions += suggestions
        return self


class MissingExtraError(ImportError):
    """A feature needs an optional extra that is not installed."""


class CancelledError(Exception):
    """The computation was cancelled from another thread."""


class ConvergenceWarning(UserWarning):
    """The flow reached `max_iter` while its particles were still moving."""


class InputWarning(UserWarning):
    """An input was accepted, but may not have been understood as it was meant."""


class PrecisionWarning(UserWarning):
    """The coordinates span more orders of magnitude than float64 can compare exactly."""


@contextmanager
def errors_in(place: str) -> Iterator[None]:
    """Start the message of any `InputError` with `place`, if there is one."""
    try:
        yield
    except InputError as error:
        if place:
            error.args = (f"{place}: {error}",)
        raise


def shortened(text: str) -> str:
    """A user's text, made fit for one line of a message."""
    text = "".join(letter if letter.isprintable() else " " for letter in text[:61])
    return text if len(text) <= 60 else text[:59] + "…"


def warn_of_input(message: str) -> None:
    """Give an `InputWarning` at the caller's own line, however deep in the library it arises."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "baryflow":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def import_extra(module: str, *, extra: str, feature: str) -> ModuleType:
    """Import an optional dependency, or say which extra provides it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{feature} needs the '{extra}' extra: "
            f'run pip install ".[{extra}]" in the Baryflow checkout'
        ) from error
