"""A dashboard of stock Panel widgets, a FlowView and a plot: `panel serve dashboard.py`."""

import numpy as np
import panel as pn
import param

from baryflow_app import FlowView, plot
from baryflow_datasets.shapes import SHAPES, shape

pn.extension()

left = pn.widgets.Select(label="Left shape", options=list(SHAPES), value="ring")
right = pn.widgets.Select(label="Right shape", options=list(SHAPES), value="A")
share = pn.widgets.FloatSlider(label="Weight of the right shape", value=0.5, step=0.05)


def place(first, second):
    return {f"Left: {first}": shape(first), f"Right: {second}": np.add(shape(second), [5, 0])}


def result(state):
    if state is not None and not state.stop_reason:
        raise param.Skip  # Keep the last picture until the particles stop.
    return plot(state).opts(title="Where the particles stopped")


view = FlowView(pn.bind(place, left, right), weights=pn.bind(lambda t: [1 - t, t], share))
size = pn.widgets.IntSlider.from_param(view.param.support_size, start=10, end=500)
step = pn.widgets.FloatSlider.from_param(view.param.step)
controls = pn.Column(left, right, share, size, step)
picture = pn.panel(pn.bind(result, view.param.state))
pn.Column(view, pn.Row(controls, picture), sizing_mode="stretch_width").servable("Barycenters")
