import threading

import numpy as np
import pytest

import baryflow as bf
from baryflow.bounds import Bound, dual
from baryflow_app.flow import dual_bound, lower_bound
from baryflow_app.flow.curves import objective_curve, objective_title
from baryflow_app.flow.inputs import named_inputs
from baryflow_app.flow.lower_bound import LowerBound
from baryflow_app.flow.model import FlowModel
from baryflow_app.runtime.cache import Cache


def clouds(dimension=2, count=3, size=20):
    random = np.random.default_rng(0)
    return [bf.Measure(random.normal(size=(size + n, dimension)) + 4 * n) for n in range(count)]


def watched(session, measures, **settings):
    inputs = named_inputs({str(n): measure for n, measure in enumerate(measures)})
    flow = FlowModel(session, inputs=inputs, **{"support_size": 20} | settings)
    return flow, LowerBound(flow)


def test_distances_that_are_known_take_a_single_turn(monkeypatch):
    monkeypatch.setattr(lower_bound, "CACHE", Cache(10**6))
    measures = clouds(count=5)
    *turns, first = lower_bound.distance_matrix(measures)
    (again,) = lower_bound.distance_matrix(measures)
    assert len(turns) == 4
    np.testing.assert_array_equal(again, first)
    np.testing.assert_allclose(first, np.tril(bf.pairwise_distances(measures)) ** 2)


def finish(flow, floor):
    flow.session.settle(flow)
    flow.session.run_until(lambda: floor.value is not None and not floor.tightening)


@pytest.fixture(autouse=True)
def fresh_and_prompt(monkeypatch):
    monkeypatch.setattr(dual_bound, "CACHE", Cache(2**20))
    monkeypatch.setattr(dual_bound, "_QUIET_SECONDS", 0.01)


@pytest.fixture
def searches(monkeypatch):
    """Searches that go on until they are released. Lists the weights of those begun and ended."""

    class Searches:
        def __init__(self):
            self.begun, self.ended, self.released = [], [], threading.Event()

        def __call__(self, measures, weights, pairwise):
            self.begun.append(weights)
            try:
                while not self.released.wait(0.005):
                    yield Bound(1e-9, "dual")
            finally:
                self.ended.append(weights)

    monkeypatch.setattr(dual_bound, "rising_bounds", searches := Searches())
    yield searches
    searches.released.set()


def test_the_floor_rises_to_the_librarys_tight_bound_for_the_weights_on_show(session):
    measures = clouds()
    flow, floor = watched(session, measures)
    finish(flow, floor)
    seen, weights = [], (5, 0.5, 2)
    floor.param.watch(lambda event: seen.append(event.new), "value")
    flow.weights = weights
    finish(flow, floor)
    bound, frame = bf.lower_bound(measures, weights, tight=True), flow.frame
    assert seen[0] == pytest.approx(bf.lower_bound(measures, weights))
    assert seen == sorted(seen) and len(seen) > 2 and seen[-1] == bound
    shape_bound = bound - (frame.objective - frame.shape_objective)
    assert floor.excess == pytest.approx(frame.shape_objective / shape_bound - 1)
    assert 0 <= float(floor.summary.split()[2][:-1]) - 100 * floor.excess < 0.1
    flow.median = True
    session.settle(flow)
    assert floor.value is None and "does not apply" in floor.summary


def test_visitors_share_a_search_and_its_result(session, searches):
    pair = [watched(session, clouds(), weights=(scale,) * 3) for scale in (1, 2)]
    session.run_until(lambda: all(floor._dual.value for _, floor in pair))
    searches.released.set()
    for flow, floor in [*pair, watched(session, clouds())]:
        finish(flow, floor)
        assert floor._dual.value == 1e-9
    assert len(searches.begun) == 1


def test_one_search_runs_at_a_time_and_new_weights_end_it(session, searches):
    first, _ = watched(session, clouds(), weights=(1, 2, 3))
    session.run_until(lambda: searches.begun)
    _, waiting = watched(session, clouds(), weights=(3, 2, 1))
    tries, jobs, start = [], [], waiting._dual._start
    waiting._dual._start = lambda: tries.append(start())
    waiting._dual._job.param.watch(jobs.append, "running")
    session.run_until(lambda: len(tries) > 4)
    assert searches.begun == [(1, 2, 3)] and waiting.tightening
    assert not jobs, "it should wait for the seat without queueing on the pool"
    first.weights = (1, 1, 0)
    session.run_until(lambda: len(searches.begun) == 2)
    assert searches.ended == [(1, 2, 3)]
    session.close()
    session.run_until(lambda: len(searches.ended) == 2)


def test_a_dragged_slider_starts_no_search(session, searches, monkeypatch):
    monkeypatch.setattr(dual_bound, "_QUIET_SECONDS", 600)
    flow, floor = watched(session, clouds())
    for weight in (2, 3, 4):
        flow.weights = (weight, 1, 1)
        session.settle(flow)
    session.run_until(lambda: floor.value and not session.tasks)
    assert floor.tightening and not searches.begun


def test_compiling_waits_for_a_frame_and_is_done_by_a_worker(session, searches, monkeypatch):
    flow, _ = watched(session, clouds())
    calls = []
    monkeypatch.setattr(dual, "warm_up", lambda: calls.append((flow.frame, threading.get_ident())))
    session.run_until(lambda: searches.begun)
    ((frame, thread),) = calls
    assert frame is not None and thread != threading.get_ident()


def test_above_three_dimensions_the_bound_is_named(session):
    flow, floor = watched(session, measures := clouds(4))
    finish(flow, floor)
    assert floor.value == pytest.approx(bf.lower_bound(measures))
    assert "At most" in floor.summary and "pairwise" in floor.summary


def test_no_gap_is_claimed_far_from_the_end(session):
    _, floor = watched(session, clouds(count=2), start="gaussian")
    session.run_until(lambda: floor.value)
    assert floor.excess > 5 and "%" not in floor.summary


def test_the_floor_is_skipped_where_one_distance_would_pin_a_worker(session):
    flow, floor = watched(session, clouds(count=2, size=6000), support_size=2)
    session.settle(flow)
    assert floor.too_large and floor.value is None and not session.tasks
    assert floor.summary.startswith("Too many points")


def test_the_dual_bound_needs_no_distances(session, monkeypatch):
    monkeypatch.setattr(lower_bound, "_MAX_WORK", 0)
    flow, floor = watched(session, measures := clouds())
    finish(flow, floor)
    assert floor.too_large and floor.value == bf.lower_bound(measures, tight=True)


def test_without_tight_the_floor_is_the_pairwise_bound(session):
    flow, _ = watched(session, measures := clouds())
    floor = lower_bound.LowerBound(flow, tight=False)
    finish(flow, floor)
    assert floor.value == pytest.approx(bf.lower_bound(measures)) and not floor.tightening


def drawn(stage):
    names = {"curve", "bound", "value"}
    return [
        one for name in ("curve", "bound", "value") for one in stage.layers_except(names - {name})
    ]


def test_the_curve_is_the_objective_itself_above_its_bound(session):
    measures = clouds(count=2, size=200)
    flow, floor = watched(session, measures, start="gaussian", step=0.1)
    stage = objective_curve(flow, floor)
    finish(flow, floor)
    _, line, *_, dashes, value = drawn(stage)
    states = list(bf.flow(measures, flow.support_size, init="gaussian", step=0.1))
    (path,) = line.paths
    np.testing.assert_allclose(path[:, 1], [state.objective for state in states])
    assert value.texts[0].strip() == f"{states[-1].objective:.6g}"
    assert {y for _, y in dashes.paths[0]} == {floor.value}
    assert f"lower bound {floor.value:.4g}" in objective_title(floor).props["html"]
    axes = stage.props["axes"]
    assert axes["log_x"] and "log" in axes["x"] and not axes["log_y"]
    np.testing.assert_allclose(10 ** path[:, 0] - 1, range(len(states)), atol=1e-9)

    # New weights make another objective, which needs room and has a bound of its own.
    flow.weights = (3, 1)
    finish(flow, floor)
    _, line, *_, dashes, _ = drawn(stage)
    assert not stage.props["axes"]["log_x"]
    assert (
        dashes.paths[0][0] == (len(states) - 1, floor.value) == (line.paths[1][0, 0], floor.value)
    )
