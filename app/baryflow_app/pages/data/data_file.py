"""An uploaded file, how it is read, and the other ways in which it could be."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self
from uuid import uuid4

from baryflow import InputError, io
from baryflow.measure import INTENSITY
from baryflow_app.runtime.limits import APP_LIMITS

_COARSEST = 8


def new_key() -> str:
    return uuid4().hex


@dataclass(frozen=True, eq=False)
class DataFile:
    """An uploaded file, kept so that it can be read again with corrections.

    `reading` is the last one that succeeded. `error` says why the latest attempt did not, and
    `remedies` are what it suggests. `applicable` names the options that can change the reading.
    """

    name: str
    content: bytes
    options: io.ReadOptions = field(default_factory=io.ReadOptions)
    match: str = "name"
    reading: io.FileReading | None = None
    error: str = ""
    remedies: tuple[io.Suggestion, ...] = ()
    available: tuple[str, ...] = ()
    applicable: tuple[str, ...] = ()
    key: str = field(default_factory=new_key)

    def read(self) -> Self:
        """This file with a new reading or a new error. It may take seconds."""
        names = io.applicable_options(self.name, self.content, self.options)
        # Only a table has names of its own to be matched by.
        file = replace(self, applicable=(*names, "match") if "group" in names else names)
        try:
            reading = io.read_file(self.name, self.content, self.options, APP_LIMITS)
        except InputError as error:
            available = error.available if isinstance(error, io.TableError) else self.available
            return replace(file, available=available).failed(error)
        return replace(file, reading=reading, error="", remedies=(), available=reading.available)

    def failed(self, error: InputError) -> Self:
        """This file with an error, from reading it or from joining it to the other inputs."""
        coarser = (self.options.resolution or io.DEFAULT_RESOLUTION) // 2
        crowded = isinstance(error, io.LimitError) and str(error).endswith(" points")
        if crowded and self.is_picture and coarser >= _COARSEST:
            reason = "For fewer, lower the resolution option."
            error.suggesting(
                io.Suggestion(f"Use up to {coarser:,} pixels", reason, {"resolution": coarser})
            )
        text = str(error) if self.name in str(error) else f"{self.name}: {error}"
        return replace(self, error=text, remedies=error.suggestions)

    @property
    def is_picture(self) -> bool:
        return "resolution" in self.applicable

    @cached_property
    def suggestions(self) -> tuple[io.Suggestion, ...]:
        """What the error and the reading propose, and has not been tried yet."""
        proposed = (*self.remedies, *(self.reading.suggestions if self.reading else ()))
        by_label = {each.label: each for each in proposed}
        return tuple(each for each in by_label.values() if not self._has(each.options))

    @property
    def keywords(self) -> dict[str, Any]:
        """What `read_measures` needs to read the file in this way."""
        chosen = vars(self.options) | {"match": None if self.match == "name" else self.match}
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in chosen.items()
            if value is not None
        }

    def corrected(self, options: io.ReadOptions, match: str) -> Self:
        """To be read with these options, less a mass that was meant for the other kind."""
        as_picture = options.kind == "picture"
        switched = as_picture != (self.options.kind == "picture")
        if switched and options.mass and (options.mass == INTENSITY) != as_picture:
            options = replace(options, mass=None)
        return replace(self, options=options, match=match)

    def taking(self, suggestion: io.Suggestion) -> Self:
        """To be read as suggested."""
        match = suggestion.options.get("match", self.match)
        return self.corrected(suggestion.apply(self.options), match)

    def like(self, other: "DataFile") -> Self:
        """To be read with those of `other`'s options that mean the same for this file."""
        shared = {*self.applicable} & {*other.applicable}
        if "kind" in shared:
            shared |= {"mass", "group", "foreground", "resolution"}
        elif self.is_picture != other.is_picture:
            shared -= {"mass"}
        options = {name: value for name, value in vars(other.options).items() if name in shared}
        match = other.match if "match" in shared else self.match
        return self.corrected(replace(self.options, **options), match)

    def version_of(self, suggestion: io.Suggestion) -> io.Suggestion | None:
        """Another file's suggestion as it fits this one, or None if it does not."""
        for own in self.suggestions:
            if own.label == suggestion.label:
                return own
        fits = all(self._fits(name, value) for name, value in suggestion.options.items())
        return suggestion if fits and not self._has(suggestion.options) else None

    def _fits(self, option: str, value: Any) -> bool:
        if option not in self.applicable:
            return False
        if self.is_picture:
            return option == "resolution" or value == INTENSITY
        if option in ("space", "period"):
            return True
        if option not in ("columns", "mass", "group") or not value:
            return False
        return {*([value] if isinstance(value, str) else value)} <= {*self.available}

    def _has(self, options: Mapping[str, Any]) -> bool:
        changed = self.taking(io.Suggestion("", "", options))
        return (changed.options, changed.match) == (self.options, self.match)


def agreed(files: list[DataFile]) -> list[DataFile]:
    """Files that were read together, each read again if it chose otherwise than the rest."""
    read = [(at, file.reading) for at, file in enumerate(files) if file.reading and not file.error]
    result = list(files)
    for which, (changes, notes) in io.agreement([reading for _, reading in read]).items():
        file = files[at := read[which][0]]
        if changes:
            file = replace(file, options=replace(file.options, **changes)).read()
        result[at] = replace(file, reading=file.reading and file.reading.noting(*notes))
    return result
