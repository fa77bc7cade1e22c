"""Names and colours for the measures that a caller passes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from baryflow.measure import as_measures
from baryflow_app.flow.inputs import PALETTE, Input, input_color

# More would repeat the colours, so they are drawn together as one halftone.
MOST_TOLD_APART = len(PALETTE)


def read_inputs(measures: Any) -> list[Input]:
    """One input for each measure of a list, or of a mapping from names."""
    named = isinstance(measures, Mapping)
    checked = as_measures(list(measures.values()) if named else measures)
    names = list(measures) if named else [f"Input {n + 1}" for n in range(len(checked))]
    return [
        Input(str(name), (measure,), input_color(position))
        for position, (name, measure) in enumerate(zip(names, checked, strict=True))
    ]


def merge_crowd(
    inputs: list[Input], weights: tuple[float, ...]
) -> tuple[list[Input], tuple[float, ...]]:
    """Give too many inputs one name and colour, and make them one group if they weigh the same."""
    if len(inputs) <= MOST_TOLD_APART:
        return inputs, weights
    name = f"{len(inputs)} inputs"
    if len(set(weights)) == 1:
        return [Input(name, tuple(one.measures[0] for one in inputs), "faint")], (1.0,)
    return [replace(one, name=name, color="faint") for one in inputs], weights
