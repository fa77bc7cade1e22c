"""Each lesson's claim, checked on the very settings that the page shows."""

from itertools import pairwise

import numpy as np
import ot
import pytest

import baryflow as bf
from baryflow_app.pages.lessons.catalog import FLOW_LESSONS, LESSONS
from baryflow_app.pages.lessons.experiments import measure
from baryflow_app.pages.lessons.model import Course
from baryflow_app.pages.lessons.setups import set_up
from baryflow_app.runtime.url import UrlState
from tests.solver.truth import pot_cost


def swept(name, figure):
    return np.array([measure(name, value).figures[figure] for value in FLOW_LESSONS[name].sweep])


def states(name, value):
    setup = set_up(name, value)
    return list(bf.flow(setup.measures, **setup.options))


def test_averaging_moves_mass_and_mixing_only_overlays_it():
    inputs = np.vstack([mu.points for mu in set_up("mixing", 0.5).measures])
    assert ot.dist(states("mixing", 0.5)[-1].points, inputs).min() > 1
    assert ot.dist(measure("mixing", 0.5).rival.points, inputs).min(axis=1).max() < 1e-12
    assert (swept("mixing", "Mixture")[1:-1] > 1.5 * swept("mixing", "Barycenter")[1:-1]).all()


def test_one_step_is_plans_targets_average_move():
    start, moved, *_ = states("step", 6)
    inputs = set_up("step", 6).measures
    plans = [ot.emd([], [], ot.dist(start.points, mu.points)) for mu in inputs]
    targets = [6 * plan @ mu.points for plan, mu in zip(plans, inputs, strict=True)]
    np.testing.assert_allclose(moved.points, np.mean(targets, axis=0), atol=1e-12)
    first, second, last = (
        swept("step", f) for f in ("At the start", "After one step", "At the end")
    )
    assert (first - second > 0.9 * (first - last)).all()


def test_the_objective_never_rises_and_a_half_is_the_best_guaranteed_step():
    steps, guaranteed = FLOW_LESSONS["descent"].sweep, swept("descent", "Guaranteed")
    assert steps[guaranteed.argmax()] == 0.5
    assert (swept("descent", "Real") >= guaranteed - 1e-12).all()
    for step in steps:
        assert all(b.objective <= a.objective for a, b in pairwise(states("descent", step)))
    turn = {
        s: np.vdot(*(state.velocity for state in states("descent", s)[:2])) for s in (0.2, 0.85)
    }
    assert turn[0.85] < 0 < turn[0.2]


def test_a_few_dozen_particles_give_most_of_the_gain():
    assert (np.diff(swept("resolution", "Objective F")) < 0).all()
    assert 95 < measure("resolution", 40).figures["Share of the gain, %"] < 100


@pytest.mark.filterwarnings("error")
def test_regularisation_blurs_and_debiasing_undoes_most_of_it():
    exact, sinkhorn = swept("blur", "Exact"), swept("blur", "Sinkhorn")
    assert (sinkhorn > exact).all()
    assert (np.diff(sinkhorn) > 0).all()
    undone = (sinkhorn - swept("blur", "Debiased")) / (sinkhorn - exact)
    assert ((undone > 0.6) & (undone < 1)).all()
    reading = measure("blur", 0.1)
    centred = [bf.Measure(mu.points - mu.mean) for mu in set_up("blur", 0.1).measures]
    for name, rival in (("Sinkhorn", reading.rival), ("Debiased", reading.debiased)):
        costs = [pot_cost(rival.points, rival.masses, mu) for mu in centred]
        assert reading.figures[name] == pytest.approx(np.mean(costs), rel=1e-3)


def test_the_start_matters():
    assert all(states("start", seed)[-1].stop_reason == "converged" for seed in range(20))
    ends = swept("start", "This start")
    assert ends[FLOW_LESSONS["start"].dial.default] > 1.05 * ends.min()
    assert measure("start", 0).figures["Best start"] == ends.min()


def test_small_changes_to_the_inputs_change_the_objective_little():
    change = swept("stability", "Real change")
    assert (change < swept("stability", "Bound 4Rδ") / 10).all()
    assert (np.diff(change) > 0).all()


def test_an_outlier_drags_the_barycenter_but_not_the_median():
    distances = np.array(FLOW_LESSONS["outlier"].sweep)
    far = distances >= 2
    np.testing.assert_allclose(swept("outlier", "Barycenter")[far], distances[far] / 5, rtol=0.02)
    median = swept("outlier", "Median")[far]
    assert median.max() < 0.4
    assert np.ptp(median) < 0.02


def test_trimming_drops_bad_points_and_the_median_bad_inputs():
    reading, trimmed = measure("trim", 0.15), states("trim", 0.15)[-1]
    assert (reading.rival.points[:, 1] > 4).mean() == pytest.approx(17 / 117, abs=0.015)
    assert np.median(reading.rival.points[:, 0]) < 0.5
    assert trimmed.points[:, 1].max() < 2.5
    assert not any(kept[100:].any() for kept in trimmed.kept)
    assert trimmed.points[:, 0].mean() == pytest.approx(9 / 5, abs=0.2)
    assert (
        reading.figures["Both"] < 0.4 < 1.5 < min(map(reading.figures.get, ("Trimmed", "Median")))
    )
    assert states("trim", 0.1)[-1].points[:, 1].max() > 4


def test_a_small_distant_part_needs_a_light_particle():
    share = FLOW_LESSONS["masses"].dial.default
    end, stranded = states("masses", share)[-1], measure("masses", share).rival.points[:, 0].max()
    assert end.masses[end.points[:, 0] > 5] == pytest.approx([share], rel=1e-3)
    assert -1 < stranded < 4
    gains = swept("masses", "Equal masses") - swept("masses", "Free masses")
    assert (gains > 0).all() and measure("masses", 0.17).figures["Equal masses"] < gains.max() / 5


def test_momentum_gets_as_low_in_fewer_iterations():
    assert (swept("race", "Accelerated") < swept("race", "Plain")).all()
    for size in (10, FLOW_LESSONS["race"].dial.default):
        plain, rival = states("race", size), measure("race", size)
        np.testing.assert_array_equal(rival.route[0], plain[0].points)
        slow, quick = rival.excesses
        descent = np.array([state.shape_objective for state in plain])
        np.testing.assert_allclose((1 + slow) / (1 + slow[-1]), descent / descent[-1])
        assert 1 + quick[-1] < 1.001 * (1 + slow[-1])


@pytest.mark.parametrize(
    ("link", "lesson"),
    [
        ({}, "match"),
        ({"weight": "0.2"}, "mixing"),
        ({"trails": "1"}, "mixing"),
        ({"lesson": "start", "weight": "0.2"}, "start"),
        ({"lesson": "match", "weight": "0.2"}, "match"),
    ],
)
def test_an_old_link_without_a_lesson_opens_what_was_the_first(session, link, lesson):
    url = UrlState(link, session.notify)
    course = Course(session, url)
    assert (course.lesson, course.dials.weight) == (lesson, float(link.get("weight", 0.5)))
    assert url.query.startswith(f"lesson={lesson}")
    assert not session.notices


def test_a_chapter_opens_at_its_first_lesson_and_the_foundations_stop_the_flow(session):
    course = Course(session, UrlState({"lesson": "cost"}, session.notify))
    course.chapter = LESSONS["mixing"].chapter
    assert course.lesson == "mixing" and session.settle(course.flow)
    course.go_to(course.position - 1)
    assert (course.lesson, course.chapter) == ("prices", "Foundations")
    assert not (course.flow.inputs or course.reading_job.running or course.sweep_job.running)
    course.dials.weight = 0.1
    assert not course.flow.inputs


def test_free_masses_end_with_their_lesson(session):
    course = Course(session, UrlState({"lesson": "masses"}, session.notify))
    assert np.ptp(session.settle(course.flow).masses) > 0
    course.lesson = "step"
    course.flow.playback.slow = False
    assert np.ptp(session.settle(course.flow).masses) == 0


@pytest.mark.parametrize("name", ["descent", "start", "outlier", "trim", "masses", "race"])
def test_a_turn_of_the_dial_reaches_the_flow_the_reading_and_the_link(session, name):
    url = UrlState({}, session.notify)
    course = Course(session, url)
    course.lesson = name
    dial = course.current.dial
    session.settle(course.flow)
    setattr(course.dials, dial.key, dial.bounds[1])
    frame = session.settle(course.flow)
    session.run_until(lambda: not (course.reading_job.running or course.sweep_job.running))
    assert frame.objective == pytest.approx(states(name, dial.bounds[1])[-1].objective, rel=1e-3)
    assert course.reading.figures == measure(name, dial.bounds[1]).figures
    assert [value for value, _ in course.sweep] == course.current.sweep
    assert url.query == f"lesson={name}&{dial.key}={dial.bounds[1]}"
