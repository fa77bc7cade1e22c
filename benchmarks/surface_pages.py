"""One page built two ways: the Flow page's controls and pictures, with nothing left to solve."""

from functools import cache

import numpy as np
import panel as pn
import param
from bokeh.plotting import figure

import baryflow as bf
from baryflow_app.canvas.layers import Lines, Points, bounds_of
from baryflow_app.canvas.stage import Axes, Stage
from baryflow_app.flow.inputs import PALETTE
from baryflow_app.runtime.session import Session
from baryflow_app.toolkit import controls, layout
from baryflow_app.toolkit.assets import guest_module
from baryflow_app.toolkit.surface import Surface
from baryflow_app.toolkit.text import Text
from baryflow_app.toolkit.turns import Turns
from baryflow_datasets.shapes import shape

# The presets are buttons on both pages: a figure for each thumbnail would flatter the Surface.
BUTTONS = [f"Preset {n}" for n in range(8)] + ["Reset", "Play", "Step", "Export"]
SLIDERS = ["first_weight", "second_weight", "particles", "step", "seed", "iteration"]
TOGGLES = ["refine", "median", "grow", "slow", "inputs", "trails", "velocity", "density"]
CHOICES = ["digit", "start", "speed"]
TEXTS = ["Objective F", "Solve time", "Converged", "About"]

Settings = param.parameterized_class(
    "Settings",
    {name: param.Number(0.5, bounds=(0, 1), doc="A slider.") for name in SLIDERS}
    | {name: param.Boolean(doc="A toggle.") for name in TOGGLES}
    | {name: param.Selector(objects=["a", "b", "c"], doc="A choice.") for name in CHOICES},
)


@cache
def pictures() -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The stage's three clouds, and the two curves."""
    inputs = [shape("ring"), shape("square") + np.array([3, 0])]
    states = list(bf.flow(inputs, 200, step=0.3, init="gaussian"))
    rows = np.array([(one.iteration, one.objective, one.velocity_norm) for one in states])
    return [*inputs, states[-1].points], [rows[:, [0, 1]], rows[:, [0, 2]]]


class PageSurface(Surface):
    _esm = guest_module("canvas", "flow", "embed")

    theme = param.String("light")


def from_surface() -> None:
    settings, (clouds, curves) = Settings(), pictures()
    stage = Stage("Particle flow", bounds_of(*clouds))
    stage.draw(particles=[Points(xy, color) for xy, color in zip(clouds, PALETTE, strict=False)])
    charts = [Stage("Curve", bounds_of(xy, equal=False), equal=False, axes=Axes()) for xy in curves]
    for chart, xy in zip(charts, curves, strict=True):
        chart.draw(curve=Lines([xy]))
    left = [controls.slider(settings.param[name]) for name in SLIDERS]
    left += [controls.segments(settings.param[name]) for name in CHOICES]
    buttons = layout.row(*(controls.button(name, "A button.", print) for name in BUTTONS))
    toggles = layout.row(*(controls.toggle(settings.param[name], chip=True) for name in TOGGLES))
    page = layout.grid(
        layout.column(*left),
        layout.column(buttons, stage, toggles),
        layout.column(*map(Text, TEXTS), *charts),
        widths=(1, 3, 1),
    )
    turns = Turns()
    session = Session(turns.wake)
    PageSurface(session, page, guest=True).servable()
    turns.begin(session, pn.state.curdoc)


def from_widgets() -> None:
    settings, (clouds, curves) = Settings(), pictures()
    stage = figure(width=700, height=480, match_aspect=True)
    for xy, color in zip(clouds, PALETTE, strict=False):
        stage.scatter(*xy.T, color=color)
    charts = [figure(width=280, height=220) for _ in curves]
    for chart, xy in zip(charts, curves, strict=True):
        chart.line(*xy.T)
    widgets = pn.widgets
    left = [widgets.FloatSlider.from_param(settings.param[name]) for name in SLIDERS]
    left += [widgets.RadioButtonGroup.from_param(settings.param[name]) for name in CHOICES]
    buttons = pn.FlexBox(*(widgets.Button(label=name, on_click=print) for name in BUTTONS))
    toggles = pn.FlexBox(*(widgets.Checkbox.from_param(settings.param[name]) for name in TOGGLES))
    pn.Row(
        pn.Column(*left),
        pn.Column(buttons, stage, toggles, width=720),
        pn.Column(*map(pn.pane.HTML, TEXTS), *charts),
    ).servable()
