"""Three-dimensional inputs on the Your data page."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from baryflow import Measure
from baryflow_app.canvas.space import Camera
from baryflow_app.flow.stage import FlowStage
from baryflow_app.pages.data.collection import Collection
from baryflow_app.pages.data.model import DataModel
from baryflow_app.pages.data.sketch import Sketch
from baryflow_app.pages.data.sketch_tools import SketchTools

RANDOM = np.random.default_rng(0)
NEAR, FAR = RANDOM.normal(size=(40, 3)), RANDOM.normal(size=(40, 3), loc=(9, 9, 4))
PIXEL = 1e-4


@pytest.fixture
def page(session):
    data = DataModel(session)
    data.flow.support_size = 10
    sketch, view = Sketch(data), FlowStage(data.flow, data.display)
    SketchTools(data, sketch, view)
    load(data, NEAR, FAR)
    return data, sketch, view.stage


def load(data, *clouds):
    collection = Collection()
    for cloud in clouds:
        collection = collection.with_new("Cloud", Measure(cloud))
    data.change(collection, afresh=True)


def test_only_three_dimensions_are_orbited_and_the_flat_views_remain(page):
    data, sketch, stage = page
    assert np.abs(stage.camera.project(np.vstack([NEAR, FAR]))).max() < 1
    assert (stage.camera.yaw, stage.camera.pitch) == (Camera.yaw, Camera.pitch)
    assert sketch.tool == "follow"
    data.viewpoint.view = "columns"
    assert stage.camera is None
    assert_allclose(data.display.project(NEAR), NEAR[:, :2])
    data.viewpoint.view = "space"
    load(data, np.hstack([NEAR, FAR]))
    assert stage.camera is None
    assert (data.viewpoint.flat_view, data.titles[0][:4]) == ("pca", "PC 1")
    load(data, NEAR)
    assert stage.camera is not None
    data.remove(data.collection.entries[0].key)
    assert stage.camera is None


def test_the_tools_act_on_what_is_seen_from_the_visitors_side(page):
    data, sketch, stage = page
    stage.receive({"turn": [250, -15], "spinning": False})
    camera = stage.camera
    assert (data.viewpoint.yaw, data.viewpoint.pitch) == (-110, -15)

    sketch.tool = "erase"
    spot = camera.project(FAR[[7]])
    sketch.press(spot[0], PIXEL)
    sketch.release(spot, PIXEL)
    kept = np.delete(FAR, 7, axis=0)
    assert_allclose(data.collection.entries[1].measure.points, kept)

    sketch.tool = "move"
    grip = camera.project(kept[:1])
    sketch.press(grip[0], PIXEL)
    sketch.release(np.add(grip, (0.2, -0.1)), PIXEL)
    still, moved = (entry.measure for entry in data.collection.entries)
    assert_allclose(still.points, NEAR)
    before, after = camera.project([kept.mean(axis=0), moved.mean])
    assert_allclose(after - before, (0.2, -0.1))
