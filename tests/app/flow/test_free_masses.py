"""A live flow whose particles change in mass, order and number."""

from itertools import pairwise, product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import baryflow as bf
from baryflow_app.canvas.stage import Pointer
from baryflow_app.flow.display import Display
from baryflow_app.flow.inputs import named_inputs
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.playback import PHASES
from baryflow_app.flow.slow_motion import narration
from baryflow_app.flow.stage import FlowStage
from baryflow_app.flow.tracks import follow_tracks
from tests.solver.truth import pot_cost

# The barycenter is the same three points, halfway between.
PLACES, MASSES = np.array([[0, 0], [5, 1], [10, 0]]), np.array([0.62, 0.31, 0.07])
MEASURES = [bf.Measure(PLACES + np.array([0, y]), MASSES) for y in (0, 2)]


@pytest.fixture
def flow(session):
    inputs = named_inputs(dict(zip("ab", MEASURES, strict=True)))
    return FlowModel(session, inputs=inputs, support_size=8, start="gaussian", free_masses=True)


def assert_optimal(frame, height=1):
    order = frame.points[:, 0].argsort()
    assert_allclose(frame.points[order], PLACES + np.array([0, height]), atol=1e-6)
    assert_allclose(frame.masses[order], MASSES)


def drawn(view, name):
    return view.stage._layers[name]


def test_steering_keeps_the_masses(session, flow):
    assert_optimal(before := session.settle(flow))
    flow.weights = (1, 3)
    assert_optimal(session.settle(flow), 1.5)
    steered = [frame for frame in flow.history if frame.iteration >= before.iteration]
    assert {len(frame.points) for frame in steered} == {3}
    assert [frame.iteration for frame in flow.history] == list(range(len(flow.history)))


@pytest.mark.parametrize(("size", "count"), [(2, 2), (3, 3), (30, 3)])
def test_a_new_size_is_a_new_limit(session, flow, size, count):
    session.settle(flow)
    flow.support_size = size
    frame = session.settle(flow)
    assert (len(frame.tracks), len(frame.points)) == (size, count)


def test_equal_masses_share_out_the_heavy_particles(session, flow):
    end = session.settle(flow)
    flow.param.update(free_masses=False, support_size=100)
    session.settle(flow)
    first = flow.history[end.iteration + 1]
    assert_allclose(first.masses, 0.01)
    nearest = np.abs(first.points[:, :1] - PLACES[:, 0]).argmin(axis=1)
    assert_allclose(np.bincount(nearest), 100 * MASSES, atol=2)


def test_an_old_frame_gets_back_the_plans_of_its_own_masses(session, flow):
    end = session.settle(flow)
    flow.weights = (1, 3)
    session.settle(flow)
    flow.weights = (3, 1)
    session.settle(flow)
    flow.playback.seek(end.iteration)
    assert flow.frame.state is None
    flow.want_plans(True)
    session.run_until(lambda: flow.frame.state)
    assert_allclose(flow.frame.state.plans[0].sum(axis=1), flow.frame.masses)


def test_the_stage_draws_mass_as_area_and_follows_a_particle_throughout(session, flow):
    display = Display(arrows=True, density=True, trails=True, followed=7)
    view = FlowStage(flow, display)
    end = session.settle(flow)
    (particles,) = drawn(view, "particles")
    assert len(particles.xy) == 8 and len(np.unique(particles.xy, axis=0)) == 3
    assert np.ptp(particles.radius**2 / end.masses[end.tracks]) < 1e-9
    assert_allclose(drawn(view, "phase")[0].xy[0], particles.xy[7])
    view.pick(Pointer("click", particles.xy[7], np.empty((0, 2)), 0.01))
    assert display.followed == -1

    flow.playback.playing = False
    flow.playback.seek(0)
    flow.playback.slow = True
    stories = set()
    for index, phase, followed in product(range(len(flow.history)), PHASES, (-1, 7)):
        flow.playback.param.update(index=index, phase=phase)
        display.followed = followed
        session.run_until(lambda: flow.frame.state)
        assert len(drawn(view, "particles")[0].xy) == 8
        if phase == "move":
            stories.add((flow.frame.reweighed, "changes the masses" in narration(flow, display)))
    assert stories == {(False, False), (True, True)} and session.notices == []


def test_tracks_undo_a_shuffle_and_leave_no_particle_out():
    random = np.random.default_rng(0)
    places = random.normal(size=(40, 3)) + 1e9
    points = random.permutation(places) + random.normal(scale=1e-3, size=places.shape)
    assert_allclose(points[follow_tracks(places, points)], places, atol=1e-2, rtol=0)
    far = np.vstack([points[:5], points[0] + 100])
    assert set(follow_tracks(places, far)) == set(range(6))


@pytest.mark.parametrize("seed", range(3))
def test_wild_changes_leave_true_frames(session, flow, seed):
    random, playback = np.random.default_rng(seed), flow.playback
    FlowStage(flow, Display(arrows=True, followed=2))
    switches = [(flow, "free_masses"), (flow, "accelerate"), (flow, "grow"), (playback, "slow")]
    moves = [
        lambda: setattr(flow, "support_size", int(random.integers(1, 12))),
        lambda: setattr(flow, "weights", tuple(random.random(2))),
        lambda: playback.seek(int(random.integers(9))),
        *(lambda at=at: setattr(*at, not getattr(*at)) for at in switches),
        *[lambda: session.run_until(lambda: not flow.job.running)] * 3,
        *(playback.toggle, playback.step, playback.drawn, session.drain),
    ]
    for move in random.choice(moves, 120):
        move()
    flow.param.update(free_masses=True, support_size=6)
    playback.param.update(playing=True, slow=False)
    end = session.settle(flow)
    assert end.shape_objective < 1e-6 and session.notices == []
    for before, frame in pairwise(flow.history):
        costs = [pot_cost(frame.points, frame.masses, measure) for measure in MEASURES]
        assert frame.objective == pytest.approx(np.average(costs, weights=frame.leg.weights))
        assert set(frame.tracks) == set(range(len(frame.points)))
        assert frame.iteration == before.iteration + 1
