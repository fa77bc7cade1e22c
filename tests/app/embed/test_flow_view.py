"""A FlowView as in a notebook, with the test in place of the browser."""

import asyncio
import json
import threading
import time

import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from panel.io.state import set_curdoc

import baryflow as bf
from baryflow_app import FlowView
from baryflow_app.embed import guest
from baryflow_app.flow.solver import Solver

RNG = np.random.default_rng(0)
CLOUDS = [RNG.normal(size=(30, 2)), RNG.normal(size=(20, 2)) + 5]


class Browser:
    """Draws each frame at once and answers roll calls, while it is `present`."""

    def __init__(self, view, loop):
        self.view, self.loop, self.present = view, loop, True
        self.keys, self.props, self.document = {}, {}, Document()
        view.__panel__()._send_msg = self.hear
        self.say(None, None)

    def say(self, key, message):
        def deliver():
            with set_curdoc(self.document):
                self.view.__panel__()._handle_msg(json.dumps([key, message]))

        if self.present:
            self.loop.call_soon(deliver)

    def hear(self, text):
        serial, changes = json.loads(text)
        if serial is None:
            self.say(-1, None)
            return
        for change in changes:
            if "root" in change:
                self.build(change["root"])
            self.props |= change.get("props", {})
            if drawn := change.get("message", {}).get("serial"):
                self.say(change["key"], {"drawn": drawn})

    def build(self, node):
        self.keys[node["kind"]] = node["key"]
        for child in node["children"]:
            self.build(child)

    def run(self, seconds):
        # On another thread, since Playwright may have a loop running on this one.
        thread = threading.Thread(
            target=self.loop.run_until_complete, args=[asyncio.sleep(seconds)]
        )
        thread.start()
        thread.join()

    def until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, f"never happened: {self.props.get('notices')}"
            self.run(0.005)

    def settle(self):
        before = self.view.state
        self.until(lambda: self.view.state is not before and self.view.state.stop_reason)
        return self.view.state


@pytest.fixture
def show():
    loop = asyncio.new_event_loop()
    yield lambda view: Browser(view, loop)
    loop.close()


@pytest.mark.parametrize(
    ("measures", "weights"),
    [
        (CLOUDS, np.array([1, 3])),
        (RNG.normal(size=(2, 15, 1)), None),
        (RNG.normal(size=(3, 15, 5)), None),
        (RNG.normal(size=(9, 6, 2)), None),
        (RNG.normal(size=(9, 6, 2)), range(9)),
    ],
)
def test_it_ends_where_the_library_does(show, measures, weights):
    browser = show(FlowView(iter(measures), 6, step=0.4, weights=weights))
    state, truth = browser.settle(), bf.barycenter(measures, 6, step=0.4, weights=weights)
    np.testing.assert_allclose(state.points, truth.points, atol=1e-9)
    assert state.iteration == truth.iteration and "notices" not in browser.props


def test_params_steer_it_and_the_state_follows_the_scrubber(show):
    view = FlowView(CLOUDS, 6, step=0.2)
    browser = show(view)
    first = browser.settle()
    view.param.update(weights=[1, 0], support_size=9)
    state = browser.settle()
    assert len(state.points) == 9 and state.iteration > first.iteration
    np.testing.assert_allclose(state.points.mean(axis=0), CLOUDS[0].mean(axis=0), atol=1e-2)
    browser.say(browser.keys["play-bar"], {"action": "seek", "index": 0})
    browser.until(lambda: view.state.iteration == 0)
    assert view.state.objective == pytest.approx(next(bf.flow(CLOUDS, 6)).objective)


def test_measures_of_another_number_and_dimension_start_again_with_equal_weights(show):
    view = FlowView(RNG.normal(size=(2, 10, 4)), 5, weights=[1, 2])
    browser = show(view)
    browser.settle()
    view.measures = [*CLOUDS, CLOUDS[0] - 4]
    np.testing.assert_allclose(browser.settle().points, bf.barycenter(view.measures, 5).points)
    (notice,) = browser.props["notices"]
    assert view.weights is None and "weighted equally" in notice[1]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ({"measures": CLOUDS[0]}, "list of measures"),
        ({"measures": []}, "no measures"),
        ({"measures": [CLOUDS[0], [0.0, 1.0]]}, "differ in dimension"),
        ({"weights": [1, 2, 3]}, "3 entries for 2"),
        ({"weights": [0, 0]}, "all zero"),
        ({"support_size": 0}, "support_size"),
        ({"step": 1}, "step"),
    ],
)
def test_a_bad_value_is_refused_where_it_is_given(bad, cause):
    with pytest.raises(ValueError, match=cause):
        FlowView(**{"measures": CLOUDS} | bad)
    view, ((name, value),) = FlowView(CLOUDS), bad.items()
    before = getattr(view, name)
    with pytest.raises(ValueError, match=cause):
        setattr(view, name, value)
    assert getattr(view, name) is before


def test_an_unknown_keyword_is_refused():
    with pytest.raises(TypeError, match="'steps'"):
        FlowView(CLOUDS, steps=0.1)


def test_a_widget_stays_linked_after_a_refusal():
    slider = pn.widgets.FloatSlider(value=1)
    view = FlowView(CLOUDS, weights=pn.bind(lambda weight: [weight, 0], slider))
    with pytest.raises(bf.InputError):
        slider.value = 0
    slider.value = 0.5
    assert view.weights == [0.5, 0]


def test_a_watcher_that_fails_is_reported_and_the_flow_goes_on(show):
    view = FlowView(CLOUDS, 6)
    view.param.watch(lambda _: 1 / 0, "state")
    browser = show(view)
    browser.settle()
    assert "ZeroDivisionError" in browser.props["notices"][0][1]


def test_a_long_solve_is_cancelled_once_nobody_answers_and_taken_up_again(show, monkeypatch):
    begun, cancelled = threading.Event(), threading.Event()

    def endless(solver, task, *_):
        task.on_cancel(cancelled.set)
        begun.set()
        cancelled.wait(120)
        raise bf.CancelledError

    monkeypatch.setattr(guest, "_ROLL_CALL_SECONDS", 0.01)
    with monkeypatch.context() as patch:
        patch.setattr(Solver, "begin", endless)
        browser = show(FlowView(CLOUDS, 6))
        browser.until(begun.is_set)
    browser.run(0.2)
    assert not cancelled.is_set()
    browser.present = False
    browser.until(cancelled.is_set)
    browser.present = True
    browser.say(-1, None)
    np.testing.assert_allclose(browser.settle().points, bf.barycenter(CLOUDS, 6).points)
