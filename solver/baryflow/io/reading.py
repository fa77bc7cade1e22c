"""What a reader returns: measures, with an account of how they were understood."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from baryflow.checks import Floats
from baryflow.errors import CloseCall, InputError, Suggestion, shortened
from baryflow.measure import Measure, whereabouts

# Starts a note that the user must hear of, where no option would help.
WARNING = "Warning: "


class Choice(NamedTuple):
    """The value that a reader chose for an option, and whether the file left no doubt of it."""

    option: str
    value: str
    sure: bool


class Canvas(NamedTuple):
    """A picture's size, how many of its pixels a point stands for each way, and its ink."""

    width: int
    height: int
    block: int
    dark: bool


Remark = str | Suggestion | Choice


@dataclass(frozen=True, kw_only=True)
class FileReading:
    """The measures in one file.

    `kind` is "text", "workbook", "array", "mesh", or "image" for anything read as a picture.
    `labels` name the measures within the file, and `columns` the coordinates, if it gives names.
    `mass` and `group` are the columns in those roles, and `available` all that could be.
    `notes` say what was inferred, skipped or changed, and hold the reason of each of the
    `suggestions`. `choices` change the meaning, and so should agree between files. `rows` has,
    for each measure from a table, the row of each point, counted as a spreadsheet does.
    """

    file: str
    kind: str
    measures: tuple[Measure, ...]
    labels: tuple[str, ...] = ()
    columns: tuple[str, ...] | None = None
    mass: str | None = None
    group: str | None = None
    available: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    suggestions: tuple[Suggestion, ...] = ()
    choices: tuple[Choice, ...] = ()
    canvases: tuple[Canvas, ...] = ()
    rows: tuple[NDArray[np.int64], ...] = field(default=(), compare=False)

    def noting(self, *remarks: Remark) -> Self:
        """This reading with more notes, suggestions and choices."""
        notes = (getattr(each, "reason", each) for each in remarks if not isinstance(each, Choice))
        offered = [*self.suggestions, *(each for each in remarks if isinstance(each, Suggestion))]
        offered.sort(key=lambda each: isinstance(each, CloseCall))  # Of one label, these stay.
        return replace(
            self,
            notes=tuple(dict.fromkeys([*self.notes, *map(str, notes)])),
            suggestions=tuple({each.label: each for each in offered}.values()),
            choices=(*self.choices, *(each for each in remarks if isinstance(each, Choice))),
        )

    @property
    def warnings(self) -> list[str]:
        """The notes that the user hears of without asking."""
        close = {each.reason for each in self.suggestions if isinstance(each, CloseCall)}
        return [note for note in self.notes if note in close or note.startswith(WARNING)]

    @property
    def bins(self) -> Floats | None:
        """The (n,) bins if the measures are histograms on shared bins, and otherwise None."""
        return shared_bins(self.measures) if self.mass else None

    @property
    def dimension(self) -> int:
        return self.measures[0].dimension

    @property
    def point_count(self) -> int:
        return sum(len(measure) for measure in self.measures)

    @property
    def summary(self) -> str:
        """One line: measures, points, coordinates and masses."""
        split = f" by {self.group}" if self.group else ""
        names = f" ({listed(self.columns)})" if self.columns else ""
        masses = f"masses from {self.mass}" if self.mass else "equal masses"
        return (
            f"{counted(len(self.measures), 'measure')}{split}, "
            f"{counted(self.point_count, 'point')} {whereabouts(self.measures[0])}{names}, {masses}"
        )


class Measures(list[Measure]):
    """A list of measures that also has their `names`, their coordinates' `columns`, and `files`."""

    def __init__(
        self,
        measures: Iterable[Measure],
        names: Iterable[str],
        columns: Iterable[str],
        files: Iterable[FileReading],
    ) -> None:
        super().__init__(measures)
        self.names = tuple(names)
        self.columns = tuple(columns)
        self.files = tuple(files)

    @property
    def bins(self) -> Floats | None:
        """The (n,) bins if all files are histograms on the same bins, and otherwise None."""
        return shared_bins(self) if all(reading.mass for reading in self.files) else None

    @property
    def rows(self) -> list[NDArray[np.int64] | None]:
        """For each measure, the row of each point in its file; None unless it is from a table."""
        return [rows for file in self.files for rows in file.rows or [None] * len(file.measures)]

    @property
    def suggestions(self) -> tuple[Suggestion, ...]:
        """The other readings that the report proposes."""
        return tuple(dict.fromkeys(each for file in self.files for each in file.suggestions))

    @property
    def report(self) -> str:
        """What was understood of each file, as text."""
        return "\n".join(
            "\n  ".join([f"{reading.file}: {reading.summary}", *reading.notes])
            for reading in self.files
        )


def shared_bins(measures: Sequence[Measure]) -> Floats | None:
    """The distinct points on a line that all of `measures` stand on, in their order, or None."""
    points = measures[0].points
    if points.shape[1] > 1 or not 1 < len(points) == len(np.unique(points)):
        return None
    return points[:, 0] if all(np.array_equal(m.points, points) for m in measures) else None


def join_parts(parts: Sequence[tuple[str, FileReading]]) -> FileReading:
    """One reading from those of a file's named parts: its arrays, or the pictures of a stack."""
    first_name, first = parts[0]
    if len(parts) == 1:
        return first
    for name, part in parts:
        if (part.dimension, part.columns) != (first.dimension, first.columns):
            raise InputError(
                f"arrays '{shortened(first_name)}' and '{shortened(name)}' have different "
                "columns; name an array 'masses' or 'labels' if that is what it holds"
            )
    joined = replace(
        first,
        measures=tuple(measure for _, part in parts for measure in part.measures),
        labels=tuple(f"{n} {label}".strip() for n, part in parts for label in part.labels or [""]),
        choices=tuple(choice for _, part in parts for choice in part.choices),
        canvases=tuple(canvas for _, part in parts for canvas in part.canvases),
        rows=tuple(rows for _, part in parts for rows in part.rows),
    )
    notes = (note for _, part in parts for note in part.notes)
    return joined.noting(*notes, *(each for _, part in parts for each in part.suggestions))


def counted(count: int, noun: str) -> str:
    """A count with its noun, in the singular or the plural."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str]) -> str:
    """The first few of `names`, with commas."""
    names = list(names)
    rest = f" and {len(names) - 8:,} more" if len(names) > 8 else ""
    return ", ".join(map(shortened, names[:8])) + rest
