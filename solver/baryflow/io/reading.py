"""What a reader returns: measures, with an account of how they were understood."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from baryflow.checks import Floats
from baryflow.errors import InputError, shortened
from baryflow.io.options import Suggestion
from baryflow.measure import Measure

# Starts a note that says that the result will be wrong, not only that it could be.
WARNING = "Warning: "


@dataclass(frozen=True, kw_only=True)
class FileReading:
    """The measures in one file.

    Attributes
    ----------
    kind
        "text", "workbook", "array", "mesh", or "image" for anything read as a picture.
    labels
        Each measure's name within the file; empty if the file is one unnamed measure.
    columns
        The coordinates' names; None if the file gives none.
    mass, group
        The columns that gave the masses and split the rows, if any did.
    available
        Every column that could be chosen instead.
    notes
        Everything else that was inferred, skipped or changed.
    suggestions
        Other readings that a file of this look often needs. Each one's reason is among the notes.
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

    def noting(self, *remarks: str | Suggestion) -> Self:
        """This reading with more notes and suggestions."""
        notes = (each if isinstance(each, str) else each.reason for each in remarks)
        offered = [each for each in remarks if isinstance(each, Suggestion)]
        suggestions = {each.label: each for each in (*self.suggestions, *offered)}
        return replace(
            self,
            notes=tuple(dict.fromkeys([*self.notes, *notes])),
            suggestions=tuple(suggestions.values()),
        )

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
            f"{counted(self.point_count, 'point')} in {self.dimension}-D{names}, {masses}"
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
