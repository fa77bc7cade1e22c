import json

import numpy as np
import pytest

from baryflow_app.canvas.layers import Labels
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.presets import scene
from baryflow_app.workbench import Workbench


@pytest.fixture
def workbench(session):
    return Workbench(FlowModel(session, inputs=scene("pair").inputs, start="gaussian", step=0.2))


def test_a_picture_has_the_stages_window_and_the_pages_own_layers(session, workbench):
    workbench.display.bounds = (-20, 20, -15, 15)
    workbench.stage.draw(title=Labels([(0, 0)], ["The page's own"]))
    session.settle(workbench.flow)
    sent = []
    workbench.export._printer.save_png = lambda name, picture: sent.append(picture)
    workbench.export.actions["Picture (PNG)"]()
    session.run_until(lambda: sent)
    (tile,) = map(json.loads, sent[0]["tiles"])
    assert tuple(tile["bounds"]) == (-20, 20, -15, 15)
    assert ["The page's own"] in [layer.get("texts") for layer in tile["layers"]]


def test_the_window_holds_a_gaussian_start_and_closes_in_on_the_inputs(session, workbench):
    flow, windows = workbench.flow, []

    def check(event):
        left, right, bottom, top = workbench.stage.bounds
        inside = (event.new.points > (left, bottom)) & (event.new.points < (right, top))
        windows.append((right - left, np.all(inside)))

    flow.param.watch(check, "frame")
    session.settle(flow)
    widths, held = zip(*windows, strict=True)
    assert all(held) and widths[0] > 1.3 * widths[-1]
    assert workbench.stage.bounds == workbench.flow_stage.bounds
