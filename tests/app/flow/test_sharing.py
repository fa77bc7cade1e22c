"""Visitors who watch the same run at the same time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import baryflow as bf
from baryflow_app.flow.inputs import named_inputs
from baryflow_app.flow.model import FlowModel

CLOUDS = np.random.default_rng(0).normal(size=(3, 40, 2)) * [[[1, 3]], [[3, 1]], [[2, 2]]]


@pytest.fixture
def inputs():
    return named_inputs({str(at): bf.Measure(cloud) for at, cloud in enumerate(CLOUDS)})


@pytest.fixture
def opened(monkeypatch):
    """The keywords of each run that the app opens."""
    calls, flow = [], bf.flow
    monkeypatch.setattr(bf, "flow", lambda *a, **k: calls.append(k) or flow(*a, **k))
    return calls


def test_a_class_solves_its_link_once_and_each_goes_their_own_way(session, inputs, opened):
    flows = [FlowModel(session, inputs=inputs, support_size=12, step=0.2) for _ in range(4)]
    expected = bf.barycenter(CLOUDS, 12, step=0.2)
    for flow in flows:
        assert_array_equal(session.settle(flow).points, expected.points)
        assert [frame.iteration for frame in flow.frames] == list(range(expected.iteration + 1))
    assert len(opened) == 1

    flows[0].weights = (5, 1, 1)
    steered = bf.barycenter(CLOUDS, init=expected.points, step=0.2, weights=(5, 1, 1))
    assert_allclose(session.settle(flows[0]).points, steered.points)
    late = FlowModel(session, inputs=inputs, support_size=12, step=0.2)
    assert_array_equal(session.settle(late).points, expected.points)
    assert len(opened) == 2


def test_someone_alone_keeps_the_warm_run_when_they_steer(session, inputs, opened):
    flow = FlowModel(session, inputs=inputs, support_size=12)
    session.settle(flow)
    flow.weights = (5, 1, 1)
    session.settle(flow)
    assert len(opened) == 1


def test_a_closed_tab_no_longer_holds_a_run(session, inputs, opened):
    other = type(session)()
    gone, flow = (FlowModel(one, inputs=inputs, support_size=12) for one in (other, session))
    other.settle(gone)
    session.settle(flow)
    other.close()
    flow.weights = (5, 1, 1)
    session.settle(flow)
    assert len(opened) == 1


def test_a_visitor_who_leaves_does_not_stop_the_others_run(session, inputs):
    other = type(session)()
    staying = FlowModel(session, inputs=inputs, support_size=12, step=0.05)
    session.run_until(lambda: staying.frame)
    leaving = FlowModel(other, inputs=inputs, support_size=12, step=0.05)
    other.run_until(lambda: len(leaving.frames) > 3 and leaving.job.running, leaving.playback)
    other.close()
    expected = bf.barycenter(CLOUDS, 12, step=0.05)
    assert_array_equal(session.settle(staying).points, expected.points)
