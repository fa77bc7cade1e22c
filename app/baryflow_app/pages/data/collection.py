"""A visitor's inputs and the files they came from, as one immutable value."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Self

from baryflow import InputError, Measure
from baryflow.io import (
    Canvas,
    FileReading,
    LimitError,
    align,
    date_line_note,
    measure_names,
    shared_bins,
)
from baryflow.measure import FLAT, Space, default_columns, name_key, renamed
from baryflow_app.flow.inputs import PALETTE, input_color
from baryflow_app.pages.data.data_file import DataFile, new_key
from baryflow_app.runtime.limits import APP_LIMITS, LONGEST_NAME


@dataclass(frozen=True, eq=False)
class Entry:
    """One input. `key` stays the same through edits, and `file` is its `DataFile`'s key."""

    name: str
    measure: Measure
    color: str
    weight: float = 1.0
    file: str | None = None
    key: str = field(default_factory=new_key)


@dataclass(frozen=True, eq=False)
class Collection:
    """Inputs in one space, within the app's limits. `names` are the coordinates', if known."""

    entries: tuple[Entry, ...] = ()
    files: tuple[DataFile, ...] = ()
    names: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        points = sum(len(entry.measure) for entry in self.entries)
        try:
            APP_LIMITS.check("measures", len(self.entries))
            APP_LIMITS.check("points", points)
            APP_LIMITS.check("dimension", self.dimension)
            APP_LIMITS.check("cells", points * self.dimension)
        except LimitError as error:
            raise LimitError(f"the inputs together would be {error}") from None

    @property
    def dimension(self) -> int:
        return self.entries[0].measure.dimension if self.entries else 2

    @property
    def columns(self) -> tuple[str, ...]:
        return self.names or default_columns(self.dimension, self.space.name)

    @property
    def space(self) -> Space:
        return self.entries[0].measure.geometry if self.entries else FLAT

    @cached_property
    def warning(self) -> str | None:
        """What is wrong with the inputs together, though each may be right alone."""
        return date_line_note(self.names or (), [entry.measure for entry in self.entries])

    @property
    def canvases(self) -> list[Canvas]:
        """Those of the files, if every input came from a picture."""
        of_file = {file.key: file.reading.canvases for file in self.files if file.reading}
        found = [of_file.get(entry.file or "", ()) for entry in self.entries]
        return [one for some in dict.fromkeys(found) for one in some] if all(found) else []

    @property
    def are_histograms(self) -> bool:
        measures = [entry.measure for entry in self.entries]
        weighed = self.dimension == 1 and any(
            one.masses.min() < one.masses.max() for one in measures
        )
        return weighed and self.space is FLAT and shared_bins(measures) is not None

    def with_entries(self, entries: Iterable[Entry]) -> Self:
        """These inputs instead. A file is forgotten along with the last of its inputs."""
        entries = tuple(entries)
        used = {entry.file for entry in entries}
        files = tuple(file for file in self.files if file.reading is None or file.key in used)
        return replace(self, entries=entries, files=files, names=self.names if entries else None)

    def with_new(self, name: str, measure: Measure) -> Self:
        """One more input, numbered to have a name of its own."""
        taken = {entry.name for entry in self.entries}
        name = next(f"{name} {n}" for n in count(1) if f"{name} {n}" not in taken)
        return self.with_entries([*self.entries, Entry(name, measure, _free_color(self.entries))])

    def with_changed(self, key: str, **changes: object) -> Self:
        return self.with_entries(
            replace(entry, **changes) if entry.key == key else entry  # type: ignore[arg-type]
            for entry in self.entries
        )

    def without(self, key: str) -> Self:
        """Without the input that has this key, or the file and all its inputs."""
        rest = replace(self, files=tuple(file for file in self.files if file.key != key))
        return rest.with_entries(e for e in self.entries if key not in (e.key, e.file))

    def with_files(self, files: Sequence[DataFile]) -> "Collection":
        """Add files that have been read, or put them in place of their earlier readings.

        A file that fails is listed with its error. If it had been read before, every input stays
        as it was, because files that are corrected together may only fit together.
        """
        old = {file.key: file for file in self.files}
        keys = {file.key for file in files}
        result = self.with_entries(entry for entry in self.entries if entry.file not in keys)
        listed = dict(old)
        for file in files:
            if not file.error:
                try:
                    result, file = result._with_reading(file, self.entries)
                except InputError as error:
                    file = file.failed(error)
            if file.error:
                file = replace(file, reading=old[file.key].reading if file.key in old else None)
                if file.reading is not None:
                    return replace(self, files=tuple((old | {file.key: file}).values()))
            listed[file.key] = file
        places = {entry.key: place for place, entry in enumerate(self.entries)}
        entries = sorted(result.entries, key=lambda entry: places.get(entry.key, len(places)))
        return replace(result, entries=tuple(entries), files=tuple(listed.values()))

    def _with_reading(self, file: DataFile, earlier: Sequence[Entry]) -> tuple[Self, DataFile]:
        assert file.reading is not None
        reading, names = file.reading, self.names
        if self.entries:
            # Drawings and pictures have no names of their own, but their x comes before their y.
            usual = sorted(map(name_key, reading.columns or ())) == sorted(self.columns)
            # If the dimensions differ, the error can then offer the columns that they share.
            named = names or usual or reading.dimension != self.dimension
            others = FileReading(
                file="what is already loaded",
                kind="text",
                measures=(self.entries[0].measure,),
                columns=self.columns if named else None,
            )
            reading = align(reading, others, file.match)
        own_axes = reading.kind in ("image", "mesh")
        if names is None and not (
            own_axes and reading.columns == default_columns(reading.dimension)
        ):
            names = reading.columns
        # They are lined up now, and names that differ would have the solver do it again.
        measures = [renamed(measure, None) for measure in reading.measures]
        previous = [entry for entry in earlier if entry.file == file.key]
        entries = list(self.entries)
        if len(previous) == len(measures):
            pairs = zip(previous, measures, strict=True)
            entries += [replace(entry, measure=measure) for entry, measure in pairs]
        else:
            for name, measure in zip(measure_names([reading]), measures, strict=True):
                if name in {entry.name for entry in entries}:
                    name = f"{name} ({file.name})"
                entries.append(
                    Entry(name[:LONGEST_NAME], measure, _free_color(entries), 1, file.key)
                )
        # The file keeps its own order of columns, and gains only the note on how they were matched.
        file = replace(file, reading=replace(file.reading, notes=reading.notes))
        return replace(self, entries=tuple(entries), names=names), file


def _free_color(entries: Sequence[Entry]) -> str:
    taken = {entry.color for entry in entries}
    return next((color for color in PALETTE if color not in taken), input_color(len(entries)))
