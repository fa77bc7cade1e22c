import numpy as np
import pytest

import baryflow as bf
from baryflow.flow.run import Run
from baryflow.flow.start import resize
from baryflow_app.flow import model as flow_module
from baryflow_app.flow import solver as solver_module
from baryflow_app.flow.inputs import Input, named_inputs
from baryflow_app.flow.model import FlowModel

RANDOM = np.random.default_rng(0)
CLOUDS = [bf.Measure(RANDOM.normal(size=(40 + n, 3)) * (1, n + 1, 2) + 4 * n) for n in range(3)]
INPUTS = named_inputs(dict(zip("abc", CLOUDS, strict=True)))


@pytest.fixture
def flow(session):
    return FlowModel(session, inputs=INPUTS, support_size=20, step=0.25)


def pause_at(session, flow, index):
    flow.playback.playing = False
    session.run_until(lambda: flow.frame)
    while (shown := flow.playback.index) < index:
        flow.playback.step()
        session.run_until(lambda shown=shown: flow.playback.index > shown)
    session.run_until(lambda: len(flow.frames) > index + 1)
    return flow.frame


def assert_same(frame, state):
    np.testing.assert_allclose(frame.points, state.points, atol=1e-9)
    assert frame.objective == pytest.approx(state.objective)


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ({}, {}),
        ({"start": "sample", "seed": 3}, {"init": "sample", "random_state": 3}),
        ({"weights": (1, 0, 3)}, {"weights": (1, 0, 3)}),
        ({"refine": True}, {"refine": True}),
        ({"median": True}, {"towards": "median"}),
        ({"start_points": np.eye(3)}, {"init": np.eye(3)}),
        ({"animate": False}, {}),
        ({"accelerate": True}, {"accelerate": True}),
        ({"free_masses": True}, {"masses": "free"}),
    ],
)
def test_the_history_is_the_librarys_flow(session, settings, options):
    flow = FlowModel(session, inputs=INPUTS, support_size=20, **settings)
    session.settle(flow)
    for frame, state in zip(flow.history, bf.flow(CLOUDS, 20, **options), strict=True):
        assert_same(frame, state)
        assert frame.iteration == state.iteration
    assert flow.status.startswith("Converged") and flow.playback.finished


def test_a_group_shares_its_weight(session):
    inputs = [Input("two", tuple(CLOUDS[:2]), "#000000"), INPUTS[2]]
    frame = session.settle(FlowModel(session, inputs=inputs, support_size=20))
    assert_same(frame, bf.barycenter(CLOUDS, 20, weights=(1, 1, 2)))


def test_a_paused_flow_solves_only_just_ahead(session, flow):
    pause_at(session, flow, 0)
    session.run_until(lambda: not flow.job.running)
    session.drain()
    assert (len(flow.frames), flow.job.running, flow.status) == (2, False, "Paused")


def test_new_weights_and_step_apply_from_the_frame_on_show(session, flow):
    pause_at(session, flow, 4)
    flow.playback.seek(2)
    shown = flow.frame
    flow.param.update(weights=(3, 1, 0), step=0.7)
    session.drain()
    flow.playback.toggle()
    frame = session.settle(flow)
    assert_same(frame, bf.barycenter(CLOUDS, init=shown.points, weights=(3, 1, 0), step=0.7))
    assert [one.iteration for one in flow.history] == list(range(len(flow.history)))
    assert len(frame.journal) == 2, "the run was steered, so its bases stayed warm"


@pytest.mark.parametrize("size", [1, 7, 55])
def test_a_new_size_continues_from_the_shape(session, flow, size):
    before = session.settle(flow)
    flow.support_size = size
    expected = bf.barycenter(CLOUDS, init=resize(before.points, size), step=0.25)
    assert_same(session.settle(flow), expected)


@pytest.mark.parametrize("seed", range(4))
def test_wild_changes_leave_a_fixed_point_of_the_last_settings(session, flow, seed):
    random, playback = np.random.default_rng(seed), flow.playback
    moves = [
        lambda: setattr(flow, "support_size", int(random.integers(1, 60))),
        lambda: setattr(flow, "step", random.uniform(0.1, 0.9)),
        lambda: setattr(flow, "weights", tuple(random.random(3))),
        lambda: setattr(flow, "seed", int(random.integers(9))),
        lambda: setattr(playback, "slow", not playback.slow),
        lambda: playback.seek(int(random.integers(9))),
        lambda: flow.want_plans(True),
        lambda: session.run_until(lambda: not flow.job.running),
        *(playback.toggle, playback.step, playback.drawn, playback.drawn, session.drain),
    ]
    for move in random.choice(moves, 150):
        move()
    playback.param.update(playing=True, slow=False)
    frame = session.settle(flow)
    score = next(bf.flow(CLOUDS, init=frame.points, weights=flow.weights))
    assert len(frame.points) == flow.support_size and frame.leg.step == flow.step
    assert frame.objective == pytest.approx(score.objective) and score.velocity_norm < 1e-3
    assert session.notices == []


def test_moved_inputs_steer_and_inputs_of_another_dimension_start_again(session, flow):
    before = session.settle(flow)
    moved = [bf.Measure(CLOUDS[0].points + 3), *CLOUDS[1:]]
    flow.steer_inputs(named_inputs(dict(zip("abc", moved, strict=True))))
    assert_same(session.settle(flow), bf.barycenter(moved, init=before.points, step=0.25))
    flow.steer_inputs(named_inputs({"line": bf.Measure([1.0, 2.0])}))
    assert session.settle(flow).points.shape == (20, 1)
    flow.steer_inputs([])
    session.run_until(lambda: flow.frame is None)
    assert flow.status == "Waiting for inputs"


def test_coarse_to_fine_doubles_up_to_the_support_size(session):
    flow = FlowModel(session, inputs=INPUTS, support_size=33, grow=True)
    session.settle(flow)
    ends = {len(frame.points): frame.objective for frame in flow.history}
    assert list(ends) == [5, 10, 20, 33]
    assert list(ends.values()) == sorted(ends.values(), reverse=True)


def test_reset_pauses_at_the_start_under_the_current_settings(session, flow):
    session.settle(flow)
    flow.support_size = 9
    session.settle(flow)
    flow.playback.reset()
    session.run_until(lambda: flow.status == "Paused" and len(flow.frame.points) == 9)
    assert_same(flow.frame, next(bf.flow(CLOUDS, 9)))
    assert len(flow.history) == 1


def test_a_step_asked_for_while_solving_is_not_lost(session, flow):
    pause_at(session, flow, 1)
    flow.playback.reset()
    session.drain()
    flow.playback.step()
    session.run_until(lambda: flow.frame.iteration == 1)
    assert not flow.playback.playing


def test_slow_motion_takes_four_phases_an_iteration_and_replays_a_finished_run(session, flow):
    session.settle(flow)
    flow.playback.slow = True
    session.run_until(lambda: len(flow.frames) == 2)
    seen = []
    for _ in range(5):
        seen.append((flow.frame.iteration, flow.playback.phase))
        flow.playback.drawn()
    assert seen == [(0, "plans"), (0, "targets"), (0, "velocity"), (1, "move"), (1, "plans")]


def test_an_old_frame_gets_its_plans_back(session, flow):
    session.settle(flow)
    flow.playback.seek(1)
    assert flow.frame.state is None
    flow.want_plans(True)
    session.run_until(lambda: flow.frame.state)
    average = flow.frame.state.targets.mean(axis=0)
    np.testing.assert_allclose(average - flow.frame.points, flow.frame.velocity, atol=1e-9)


def test_the_history_is_bounded(session, flow, monkeypatch):
    monkeypatch.setattr(flow_module, "_MAX_FRAMES", 6)
    assert_same(session.settle(flow), result := bf.barycenter(CLOUDS, 20, step=0.25))
    assert [frame.iteration - result.iteration for frame in flow.history] == [-5, -4, -3, -2, -1, 0]


def test_a_solver_error_is_shown_and_the_next_change_goes_on(session, flow, monkeypatch):
    shown = pause_at(session, flow, 1)
    with monkeypatch.context() as broken:
        broken.setattr(Run, "__next__", lambda self: 1 / 0)
        flow.step = 0.3
        session.run_until(lambda: session.notices)
    assert "ZeroDivisionError" in flow.status and flow.frame.points is shown.points
    flow.step = 0.5
    flow.playback.playing = True
    assert_same(session.settle(flow), bf.barycenter(CLOUDS, init=shown.points))


@pytest.mark.parametrize(("weights", "words"), [((0, 0, 0), "zero"), ((1, 2), "2 weights for 3")])
def test_unusable_weights_are_reported_and_can_be_mended(session, weights, words):
    flow = FlowModel(session, inputs=INPUTS, support_size=20, weights=weights)
    session.run_until(lambda: session.notices)
    assert words in session.notices[0][1]
    flow.weights = (0, 1, 0)
    np.testing.assert_allclose(session.settle(flow).points.mean(axis=0), CLOUDS[1].mean, atol=1e-3)


def test_the_status_says_when_the_kernel_is_compiling(session, flow, monkeypatch):
    monkeypatch.setattr(flow_module, "is_ready", lambda: False)
    session.drain()
    assert flow.status.startswith("Compiling")


def test_compiling_is_not_counted_as_solve_time(session, monkeypatch):
    compiled, real_flow = [], bf.flow

    def compile_and_flow(*args, **options):
        compiled.append(True)
        return real_flow(*args, **options)

    # On this clock, the first call into the kernel takes 20 s and nothing else takes any time.
    monkeypatch.setattr(solver_module, "work_time", lambda: 20.0 * bool(compiled))
    monkeypatch.setattr(solver_module, "is_ready", lambda: bool(compiled))
    monkeypatch.setattr(solver_module, "warm_up", lambda: compiled.append(True))
    monkeypatch.setattr(bf, "flow", compile_and_flow)
    assert session.settle(FlowModel(session, inputs=INPUTS, support_size=20)).seconds == 0
