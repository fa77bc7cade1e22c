"""The named, coloured inputs of a flow."""

from dataclasses import dataclass

from baryflow import Measure

# After Okabe and Ito's colour-blind-safe set, at a lightness that reads on both themes.
PALETTE = ("#2f95dc", "#e69500", "#0fa47f", "#d675ab", "#e0603a", "#56c2d6", "#b5a521", "#8a93a6")


def input_color(position: int) -> str:
    """The colour of the input at this position in a list."""
    return PALETTE[position % len(PALETTE)]


@dataclass(frozen=True, eq=False)
class Input:
    """One measure, or a group such as 100 images that shares a name, a colour and a weight."""

    name: str
    measures: tuple[Measure, ...]
    color: str


def named_inputs(measures: dict[str, Measure]) -> list[Input]:
    """Make one input of each measure, coloured in order."""
    return [
        Input(name, (measure,), input_color(position))
        for position, (name, measure) in enumerate(measures.items())
    ]
