"""Someone else's app, with its own type, keys and two views. The browser tests serve it."""

import panel as pn

from baryflow_app import FlowView
from baryflow_datasets.shapes import shape

pn.extension(raw_css=["html { font-size: 10px; } body { font-family: Inter, serif; }"])

first = FlowView({"<b>ring</b>": shape("ring", 40), "A": shape("A", 40) + 3}, 12, height=400)
second = FlowView([shape("ring", 40)[:, 0], shape("A", 40)[:, 0] + 3], 9, width=420, theme="dark")
views = pn.Row(first, second)
weights = pn.widgets.LiteralInput.from_param(first.param.weights)
leave = pn.widgets.Button(label="Remove", on_click=lambda _: views.remove(first))
back = pn.widgets.Button(label="Put back", on_click=lambda _: views.insert(0, first))
size = pn.widgets.IntInput.from_param(first.param.support_size)
count = pn.bind(lambda state: f"{len(state.points) if state else 0} solved", first.param.state)
pn.Column(views, pn.Row(weights, size, leave, back, count), sizing_mode="stretch_width").servable()
