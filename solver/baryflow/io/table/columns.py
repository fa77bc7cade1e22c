"""A table as columns, before any of them has a meaning."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from baryflow.errors import InputError, shortened
from baryflow.io.reading import Remark, counted, listed
from baryflow.measure.columns import name_key

_POSITION = re.compile(r"(?:column )?([0-9]{1,9})")


class TableError(InputError):
    """A table was found but cannot be used. Other choices among its `available` columns may do."""

    def __init__(self, message: str, available: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.available = available


@dataclass(kw_only=True)
class Table:
    """Columns of equal length, each an array of strings or of numbers.

    `rows` holds each row's number in the file. The `separator` tells whether "1.234" may be
    taken for a fraction when nothing else shows the decimal mark. `indices` name the columns that
    the file itself calls an index.
    """

    names: list[str]
    named: bool
    columns: list[NDArray]
    rows: NDArray[np.int64]
    notes: list[Remark] = field(default_factory=list)
    separator: str = ","
    indices: Sequence[str] = ()

    @cached_property
    def titles(self) -> list[str]:
        """What messages and options call each column."""
        return [name or f"column {i + 1}" for i, name in enumerate(self.names)]

    def place(self, row: int, column: int) -> str:
        name = self.names[column]
        title = f"'{shortened(name)}'" if name else column + 1
        return f"row {self.rows[row]}, column {title}"

    def find(self, wanted: str) -> int:
        """The column that a user means by a name or by "column 3"."""
        key = name_key(wanted)
        matches = [i for i, name in enumerate(self.titles) if name == wanted] or [
            i for i, name in enumerate(self.titles) if name_key(name) == key
        ]
        if len(matches) > 1:
            raise InputError(
                f"several columns are named '{shortened(wanted)}': "
                f"choose one by position, as 'column {matches[0] + 1}'"
            )
        if matches:
            return matches[0]
        position = _POSITION.fullmatch(key)
        if position and 1 <= int(position[1]) <= len(self.names):
            return int(position[1]) - 1
        raise InputError(
            f"no column is named '{shortened(wanted)}'; there are {listed(self.titles)}"
        )

    def without_warm_up(self, end: int) -> "Table":
        """Drop the draws that Stan saved before it finished adapting, in row `end`."""
        count = int(np.searchsorted(self.rows, end))
        if count in (0, len(self.rows)):
            return self
        return replace(
            self,
            columns=[column[count:] for column in self.columns],
            rows=self.rows[count:],
            notes=[*self.notes, f"Skipped {counted(count, 'warm-up draw')}."],
        )


def is_text(column: NDArray) -> bool:
    """Whether a column's cells are still strings."""
    return column.dtype.kind == "T"
