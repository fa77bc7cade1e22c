"""Controls tied to parameters: `slider(model.param.step)`.

A control takes its label and its line of help from the parameter's `label` and `doc`.
"""

from collections.abc import Callable, Sequence
from typing import Any

import param

from baryflow_app.runtime.job import Job
from baryflow_app.toolkit.element import Element

_ROUND_NUMBERS = (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)


def _control(
    kind: str,
    parameter: param.Parameter,
    read: Callable[[Any], Any],
    describe: Callable[[Any], dict[str, Any]],
    **props: Any,
) -> Element:
    if not parameter.doc:
        raise TypeError(f"the parameter {parameter.name!r} needs a line of help as its doc")
    owner, name = parameter.owner, parameter.name

    def receive(message: dict[str, Any]) -> None:
        setattr(owner, name, read(message["value"]))

    def refresh(*_: object) -> None:
        element.update(**describe(getattr(owner, name)))

    labels = {"label": parameter.label, "help": parameter.doc, "disabled": False}
    element = Element(kind, receive=receive, **labels, **props, **describe(getattr(owner, name)))
    owner.param.watch(refresh, name)
    for limit in ("bounds", "objects"):
        if hasattr(parameter, limit):
            owner.param.watch(refresh, name, what=limit)
    return element


def _round_stops(low: float, high: float, integer: bool) -> list[float]:
    stops = [float(f"{digits}e{power}") for power in range(-12, 9) for digits in _ROUND_NUMBERS]
    stops += range(1, 10) if integer else []
    inside = {stop for stop in stops if low < stop < high and not (integer and stop % 1)}
    return [low, *sorted(inside), high]


def slider(
    parameter: param.Number,
    *,
    log: bool = False,
    live: bool = True,
    inline: bool = False,
    color: str | None = None,
) -> Element:
    """A slider with a field for the exact value. Without `live` it reports only on release."""
    integer = isinstance(parameter, param.Integer)

    def describe(value: float) -> dict[str, Any]:
        low, high = parameter.bounds
        step = parameter.step or (1 if integer else (high - low) / 100)
        stops = _round_stops(low, high, integer) if log else None
        return {"value": value, "low": low, "high": high, "step": step, "stops": stops}

    read = round if integer else float
    look = "inline" if inline else ""
    return _control("slider", parameter, read, describe, live=live, look=look, color=color)


def toggle(parameter: param.Boolean, *, chip: bool = False) -> Element:
    """A switch, or a chip for a row of display options."""
    look = "chip" if chip else ""
    return _control("toggle", parameter, bool, lambda value: {"value": value}, look=look)


def _choice(kind: str, parameter: param.Selector, look: str) -> Element:
    def describe(value: object) -> dict[str, Any]:
        objects = list(parameter.objects)
        position = objects.index(value) if value in objects else -1
        return {"options": list(parameter.get_range()), "value": position}

    return _control(kind, parameter, lambda at: list(parameter.objects)[at], describe, look=look)


def select(parameter: param.Selector, *, labelled: bool = True) -> Element:
    """A drop-down list. Give the parameter's `objects` as {label: value} to word the options."""
    return _choice("select", parameter, "" if labelled else "unlabelled")


def segments(parameter: param.Selector, *, labelled: bool = True) -> Element:
    """A few options side by side."""
    return _choice("segments", parameter, "" if labelled else "unlabelled")


def tabs(parameter: param.Selector) -> Element:
    """Options that choose a part of a page. Follow the parameter and swap a box's `objects`."""
    return _choice("segments", parameter, "tabs")


def entry(
    parameter: param.String, *, placeholder: str = "", limit: int = 200, labelled: bool = True
) -> Element:
    """A line of text of at most `limit` characters, reported on Enter or on leaving it."""
    return _control(
        "entry",
        parameter,
        lambda text: str(text)[:limit],
        lambda value: {"value": value},
        placeholder=placeholder,
        limit=limit,
        look="" if labelled else "unlabelled",
    )


def button(
    label: str,
    help: str,
    press: Callable[[], object],
    *,
    icon: str | None = None,
    look: str = "",
    keys: Sequence[str] = (),
) -> Element:
    """A button. `look` combines "primary", "quiet" and "bare" (the icon alone).

    Icons are listed in `static/element.js`. `keys` press it from anywhere on the page.
    """
    props = {"label": label, "help": help, "symbol": icon, "look": look, "keys": keys}
    return Element("action", (), lambda _: press(), **props)


def progress(job: Job) -> Element:
    """A bar and a Cancel button while `job` runs, and its error if it fails."""
    element = Element("progress", receive=lambda _: job.cancel())
    names = ("running", "done", "total", "message", "error")

    def refresh(*_: object) -> None:
        element.update(**{name: getattr(job, name) for name in names})

    # By name, since `follow` would make each of a page's many jobs copy its parameters.
    job.param.watch(refresh, list(names))
    refresh()
    return element
