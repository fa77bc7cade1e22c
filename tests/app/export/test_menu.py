import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import baryflow as bf
import baryflow_datasets
from baryflow_app.export.menu import ExportMenu
from baryflow_app.flow.display import Display
from baryflow_app.flow.inputs import named_inputs
from baryflow_app.flow.model import FlowModel

HOSTILE = "</script><img src=x onerror=alert(1)>"


def clouds(dimension=2):
    random = np.random.default_rng(0)
    return named_inputs(
        {
            name: bf.Measure(random.normal(size=(30, dimension)) + shift, random.random(30))
            for name, shift in (("a", 0), (HOSTILE, 12))
        }
    )


def eights():
    """On a pixel grid many plans tie, so the result depends on the warm bases."""
    mnist = baryflow_datasets.mnist()
    images = mnist.data[mnist.labels == 8][:3]
    return named_inputs({str(n): bf.Measure.from_image(image) for n, image in enumerate(images)})


def export(flow, label, display=None, **attributes):
    """Press an item of the menu, and return what the browser would be sent."""
    menu, sent = ExportMenu(flow, display or Display()), []
    vars(menu).update(attributes)
    menu.element.save = lambda name, content: sent.append(content)
    menu.element.copy = sent.append
    next(action for name, action in menu.actions.items() if label in name)()
    flow.session.run_until(lambda: sent or flow.session.notices)
    assert flow.session.notices == []
    return sent[0]


def pause_after(flow, iterations):
    goal = (flow.frame.iteration if flow.frame else 0) + iterations
    flow.session.run_until(lambda: flow.frame and flow.frame.iteration >= goal, flow.playback)


def assert_script_reproduces(flow):
    script, scope = export(flow, "Copy as Python"), {}
    exec(script, scope)
    assert_allclose(scope["result"].points, flow.frame.points, rtol=0, atol=1e-9)
    assert_allclose(scope["result"].masses, flow.frame.masses, rtol=0, atol=1e-12)
    assert scope["result"].objective == pytest.approx(flow.frame.objective, rel=1e-12)
    return script


@pytest.mark.parametrize(
    "settings",
    [{}, {"median": True}, {"refine": True}, {"grow": True}, {"start": "sample", "seed": 3}],
)
def test_a_short_script_reproduces_a_finished_run(session, settings):
    flow = FlowModel(session, inputs=clouds(), support_size=12, weights=(1, 2), **settings)
    session.settle(flow)
    assert len(assert_script_reproduces(flow).splitlines()) < 15


@pytest.mark.parametrize("inputs", [clouds, eights])
@pytest.mark.parametrize("change", [{"step": 0.3}, {"support_size": 50}, "weights", "inputs"])
def test_the_script_reproduces_a_run_changed_midway(session, inputs, change):
    flow = FlowModel(session, inputs=inputs(), support_size=200, start="gaussian")
    pause_after(flow, 1)
    if change == "inputs":
        flow.steer_inputs(flow.inputs[::-1])
    else:
        weights = {"weights": (2, 1, 1)[: len(flow.inputs)]}
        flow.param.update(weights if change == "weights" else change)
    session.settle(flow)
    assert_script_reproduces(flow)


def test_a_replay_of_every_change_reproduces_the_run(session, monkeypatch):
    monkeypatch.setattr("baryflow_app.export.script._last_leg_suffices", lambda *_: False)
    flow = FlowModel(session, inputs=eights(), support_size=200, start="gaussian")
    pause_after(flow, 2)
    flow.playback.seek(1)
    flow.param.update(weights=(2, 1, 1), step=0.4)
    flow.playback.playing = True
    session.settle(flow)
    flow.steer_inputs(flow.inputs[::-1])
    session.settle(flow)
    assert "run.steer(" in assert_script_reproduces(flow)


@pytest.mark.parametrize("method", ["free_masses", "accelerate"])
@pytest.mark.parametrize("replay", [False, True])
def test_the_script_repeats_a_method_through_every_kind_of_change(
    session, monkeypatch, method, replay
):
    if replay:
        monkeypatch.setattr("baryflow_app.export.script._last_leg_suffices", lambda *_: False)
    flow = FlowModel(session, inputs=clouds(), support_size=5)
    changes = [{}, {method: True}, {"weights": (1, 3)}, {"support_size": 70}, {"step": 0.4}]
    for change in [*changes, {"seed": 1}, {method: False}]:
        flow.param.update(change)
        session.settle(flow)
        assert_script_reproduces(flow)


def test_a_script_that_loads_its_own_inputs_finds_the_same_free_masses(session):
    flow = FlowModel(session, inputs=clouds(), support_size=5, free_masses=True, weights=(1, 3))
    frame, scope = session.settle(flow), {"files": [one.measures[0] for one in flow.inputs]}
    exec(export(flow, "Copy as Python", loading=lambda: "measures = files"), scope)
    assert_array_equal(scope["result"].masses, frame.masses)


def test_the_script_stops_at_the_frame_on_show(session):
    flow = FlowModel(session, inputs=clouds(), support_size=12, step=0.2, start="gaussian")
    pause_after(flow, 4)
    flow.playback.seek(2)
    assert_script_reproduces(flow)


@pytest.fixture
def flow(session):
    flow = FlowModel(session, inputs=clouds(), support_size=12, start="gaussian")
    session.settle(flow)
    return flow


@pytest.mark.parametrize("label", ["Particles (CSV)", "Particles (npz)"])
def test_particles_keep_their_values_and_column_names(flow, tmp_path, label):
    (tmp_path / "out").write_bytes(export(flow, label, columns=("=1+1", "north")))
    measures = bf.read_measures(tmp_path / "out")
    assert measures.columns == ("=1+1", "north")
    assert_array_equal(measures[0].points, flow.frame.points)


@pytest.mark.parametrize("label", ["Particles (CSV)", "Particles (npz)"])
def test_particles_keep_their_free_masses(session, flow, tmp_path, label):
    flow.free_masses = True
    frame = session.settle(flow)
    (tmp_path / "out").write_bytes(export(flow, label))
    assert frame.masses.max() > 1.1 * frame.masses.min()
    assert_allclose(bf.read_measures(tmp_path / "out")[0].masses, frame.masses, rtol=1e-12)


def test_the_history_has_a_row_for_each_iteration(flow):
    history = pd.read_csv(io.BytesIO(export(flow, "Objective history")))
    assert list(history["iteration"]) == list(range(flow.frame.iteration + 1))
    assert_allclose(history["objective"], [frame.objective for frame in flow.history])


def test_the_player_keeps_names_as_text(flow):
    page = export(flow, "HTML").decode()
    assert "<img" not in page
    assert "&lt;/script&gt;&lt;img src=x" in page
