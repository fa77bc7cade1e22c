"""A list that shows a few rows at a time, so that hundreds of items cost no more than a few."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Generic, TypeVar

from baryflow_app.toolkit.controls import button
from baryflow_app.toolkit.element import Element
from baryflow_app.toolkit.layout import column, row, spacer
from baryflow_app.toolkit.text import Text

Key = TypeVar("Key", bound=Hashable)


class Paged(Generic[Key]):
    """Shows `make_row(key)` for a page of keys in `element`.

    A row is kept while its key stays on the page, so that a control in it keeps the focus.
    """

    def __init__(self, noun: str, size: int, make_row: Callable[[Key], Element]) -> None:
        self._size, self._make_row = size, make_row
        self._keys: Sequence[Key] = ()
        self._first = 0
        self._rows: dict[Key, Element] = {}
        self._list, self._range = column(), Text(look="note")
        self._list.update(look="column tight")
        self._back, self._on = (
            button(
                f"{way.capitalize()} {noun}",
                f"Show the {way} {noun}.",
                partial(self._turn, by),
                icon=way,
                look="bare quiet",
            )
            for way, by in (("previous", -size), ("next", size))
        )
        self._pager = row(self._range, spacer(), self._back, self._on)
        self.element = column(self._list, self._pager)
        self.element.update(look="column tight")

    def show(self, keys: Sequence[Key]) -> None:
        self._keys = keys
        self._turn(0)

    def _turn(self, by: int) -> None:
        count, size = len(self._keys), self._size
        first = self._first = max(min(self._first + by, (count - 1) // size * size), 0)
        page = list(self._keys[first : first + size])
        if page != list(self._rows):
            self._rows = {key: self._rows.get(key) or self._make_row(key) for key in page}
            self._list.objects = list(self._rows.values())
        self._range.show(f"{first + 1}–{first + len(page)} of {count}")
        self._back.update(disabled=first == 0)
        self._on.update(disabled=first + size >= count)
        self._pager.visible = count > size
        self.element.visible = count > 0
