"""Python that reads a visitor's inputs from their files, for "Copy as Python"."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from baryflow import InputError, Measure
from baryflow.io import agreement, combine
from baryflow_app.pages.data.collection import Collection

_REMARK = "  # Run it beside the files."


def loading_code(collection: Collection) -> str | None:
    """Code that defines these very inputs as `measures`, if their files give them."""
    files = [file for file in collection.files if file.reading]
    readings = [file.reading for file in files if file.reading]
    names = [file.name for file in files]
    if not files or len(set(names)) < len(names) or any(file.error for file in files):
        return None
    # Files that came one by one did not have to agree, as they would in one call.
    together = not any(changes for changes, _ in agreement(readings).values())
    if together and all(file.keywords == files[0].keywords for file in files):
        try:
            measures: Sequence[Measure] = combine(readings, match=files[0].match)
        except InputError:
            return None
        code = f"measures = {_call(names, files[0].keywords)}{_REMARK}"
    else:
        measures = [measure for reading in readings for measure in reading.measures]
        # The solver would line up differently named columns by rules of its own.
        if len({measure.columns for measure in measures} - {None}) > 1:
            return None
        calls = (f"    *{_call(file.name, file.keywords)}," for file in files)
        code = "\n".join([f"measures = [{_REMARK}", *calls, "]"])
    same = len(measures) == len(collection.entries) and all(
        np.array_equal(measure.points, entry.measure.points)
        and np.array_equal(measure.masses, entry.measure.masses)
        for measure, entry in zip(measures, collection.entries, strict=True)
    )
    return code if same else None


def _call(paths: str | list[str], keywords: dict[str, Any]) -> str:
    spelt = "".join(f", {name}={value!r}" for name, value in keywords.items())
    return f"bf.read_measures({paths!r}{spelt})"
