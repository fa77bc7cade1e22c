"""A page's settings as the keys of its URL."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import param

from baryflow.errors import InputError

_MAX_TEXT = 4000
_SWITCH = {"1": True, "true": True, "0": False, "false": False}


class Numbers(param.Parameter):
    """A tuple of at most `max_length` bounded numbers, whole ones if `integer`."""

    __slots__ = ("bounds", "integer", "max_length")

    def __init__(
        self,
        default: tuple[float, ...] = (),
        *,
        bounds: tuple[float, float],
        max_length: int,
        integer: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(default, **options)
        self.bounds, self.max_length, self.integer = bounds, max_length, integer

    if TYPE_CHECKING:

        def __get__(self, owner: object, kind: object) -> tuple[Any, ...]: ...
        def __set__(self, owner: object, value: tuple[Any, ...]) -> None: ...


def _parse_number(text: str, bounds: tuple[float, float], integer: bool) -> float:
    low, high = bounds
    try:
        number = int(text) if integer else float(text)
    except ValueError:
        number = math.nan
    if not low <= number <= high:
        kind = "a whole number" if integer else "a number"
        raise InputError(f"expected {kind} from {low} to {high}")
    return number


def parse(parameter: param.Parameter, text: str) -> Any:
    """Read a value for `parameter`, or raise `InputError` saying what it takes."""
    if len(text) > _MAX_TEXT:
        raise InputError(f"longer than {_MAX_TEXT} characters")
    if isinstance(parameter, param.Boolean):
        if text.lower() not in _SWITCH:
            raise InputError("expected 0 or 1")
        return _SWITCH[text.lower()]
    if isinstance(parameter, param.Number):
        return _parse_number(text, parameter.bounds, isinstance(parameter, param.Integer))
    if isinstance(parameter, param.Selector):
        choices = {write(choice): choice for choice in parameter.objects}
        if text not in choices:
            raise InputError(f"expected one of {', '.join(choices)}")
        return choices[text]
    if isinstance(parameter, Numbers):
        parts = text.split(",") if text else []
        if len(parts) > parameter.max_length:
            raise InputError(f"expected at most {parameter.max_length} numbers")
        return tuple(_parse_number(part, parameter.bounds, parameter.integer) for part in parts)
    return text


def write(value: Any) -> str:
    """Spell a value so that `parse` reads it back exactly."""
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, tuple):
        return ",".join(map(write, value))
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return str(value)


def _is_bounded(parameter: param.Parameter) -> bool:
    if isinstance(parameter, param.Number):
        return parameter.bounds is not None and None not in parameter.bounds
    return isinstance(parameter, param.Boolean | param.Selector | param.String | Numbers)


class UrlState(param.Parameterized):
    """Applies the keys a visitor arrived with, and keeps `query` equal to the settings."""

    query = param.String(doc="The settings that differ from their defaults.")

    def __init__(self, arguments: Mapping[str, str], report: Callable[[str], object]) -> None:
        super().__init__()
        self.unread = dict(arguments)
        self._report = report
        self._bound: dict[str, tuple[param.Parameterized, str, Any]] = {}

    def bind(self, owner: param.Parameterized, /, *names: str, **renamed: str) -> None:
        """Tie parameters of `owner` to keys: `bind(model, "step", m="support_size")`.

        A value in the URL is applied now, in the order given, so bind before starting any work.
        The value a parameter has at this moment is its default, which the URL leaves out.
        A watcher may veto a value by raising `InputError`.
        """
        keys = {name: name for name in names} | renamed
        for key, name in keys.items():
            if key in self._bound or not _is_bounded(owner.param[name]):
                raise TypeError(f"the URL key {key!r} is taken, or its parameter has no bounds")
            default = getattr(owner, name)
            self._bound[key] = owner, name, default
            if key in self.unread:
                text = self.unread.pop(key)
                try:
                    setattr(owner, name, parse(owner.param[name], text))
                except ValueError as error:
                    setattr(owner, name, default)
                    self._report(f"Ignored {key}={text[:40]} in the link: {error}.")
        owner.param.watch(self._write_query, list(keys.values()))
        self._write_query()

    def adopt_defaults(self, *owners: param.Parameterized) -> None:
        """Make the present values of these owners' parameters the ones the URL leaves out."""
        for key, (owner, name, _) in self._bound.items():
            if owner in owners:
                self._bound[key] = owner, name, getattr(owner, name)
        self._write_query()

    def report_unread(self) -> None:
        """Tell the visitor about keys that nothing was bound to."""
        if self.unread:
            keys = ", ".join(key[:40] for key in list(self.unread)[:8])
            self._report(f"Ignored {keys} in the link: this page has no such setting.")
            self.unread = {}

    def _write_query(self, *_: object) -> None:
        self.query = "&".join(
            f"{key}={quote(write(getattr(owner, name)), safe=',')}"
            for key, (owner, name, default) in self._bound.items()
            if getattr(owner, name) != default
        )
