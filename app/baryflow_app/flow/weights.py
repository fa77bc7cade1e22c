"""One weight slider for each input of a flow."""

from functools import partial

import param

from baryflow_app.flow.model import FlowModel
from baryflow_app.toolkit.controls import slider
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import column

_USUAL_MAXIMUM = 4


class _Weight(param.Parameterized):
    value = param.Number(
        1.0,
        bounds=(0, _USUAL_MAXIMUM),
        step=0.05,
        doc="This input’s weight. Only the ratios matter, and zero leaves it out.",
    )


def weight_sliders(flow: FlowModel) -> Element:
    """A column of sliders that keeps up with the flow's inputs."""
    box = column()
    box.update(look="column tight")
    knobs: list[_Weight] = []
    shown: list[tuple[str, str]] = []

    def turn(position: int, event: param.parameterized.Event) -> None:
        weights = list(flow.input_weights)
        if weights[position] != event.new:
            weights[position] = event.new
            flow.weights = tuple(weights)

    def refresh() -> None:
        wanted = [(source.name, source.color) for source in flow.inputs]
        rebuild = wanted != shown
        if rebuild:
            shown[:], knobs[:] = wanted, [_Weight() for _ in wanted]
        for knob, weight in zip(knobs, flow.input_weights, strict=True):
            if weight > knob.param.value.bounds[1]:
                knob.param.value.bounds = (0, weight)
            knob.value = weight
        if rebuild:
            for position, (knob, (name, _)) in enumerate(zip(knobs, shown, strict=True)):
                knob.param.value.label = name
                knob.param.watch(partial(turn, position), "value")
            box.objects = [
                slider(knob.param.value, inline=True, color=color)
                for knob, (_, color) in zip(knobs, shown, strict=True)
            ]

    follow(refresh, flow.param.inputs, flow.param.weights)
    return box
