"""Boxes and cards. Their children are elements or any Panel object."""

from collections.abc import Sequence
from typing import Any

from baryflow_app.toolkit.element import Element


def _box(look: str, children: Sequence[Any], grow: bool = False, **props: Any) -> Element:
    return Element("box", children, look=f"{look} grow" if grow else look, **props)


def column(*children: Any, grow: bool = False) -> Element:
    """Stack children. With `grow`, the column takes the height that is left."""
    return _box("column", children, grow)


def row(*children: Any) -> Element:
    """Line children up, wrapping where they do not fit."""
    return _box("row", children)


def spacer() -> Element:
    """Push what follows in a row to the right."""
    return _box("spacer", ())


def grid(*children: Any, widths: Sequence[float] = (1, 1), grow: bool = False) -> Element:
    """Fill rows of columns that have these relative widths."""
    columns = " ".join(f"minmax(0, {width}fr)" for width in widths)
    return _box("grid", children, grow, columns=columns)


def card(title: str, *children: Any, aside: Sequence[Any] = (), grow: bool = False) -> Element:
    """A titled surface; `aside` sits beside the title. With `grow` it takes the height left."""
    look = "grow" if grow else ""
    return Element("card", [*aside, *children], title=title, aside=len(aside), look=look)


def fold(title: str, help: str, *children: Any, open: bool = False) -> Element:
    """Keep children out of sight until the title is pressed."""
    return Element("fold", children, title=title, help=help, open=open)


def menu(label: str, help: str, *children: Any, icon: str | None = None) -> Element:
    """A button that opens its children over the page."""
    return Element("menu", children, label=label, help=help, symbol=icon)


def main_control(*children: Any) -> Element:
    """What steers the stage of a `bench`. A phone keeps it under the stage, and both in view."""
    return Element("main-control", children)


def bench(
    left: Sequence[Any], centre: Sequence[Any], right: Sequence[Any] = (), *, scroll: bool = False
) -> Element:
    """The layout of every page: settings, the picture, and optionally readings.

    It is exactly as tall as the window, unless `scroll` lets it be taller. Presenter mode folds
    the settings away, and a tablet puts the picture on top.
    """
    sides = [_box("left", left), _box("centre", centre), *([_box("right", right)] if right else [])]
    return _box("bench" if scroll else "bench screen", sides)
