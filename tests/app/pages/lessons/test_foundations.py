"""Each foundation's claim, checked against POT, SciPy or a closed form."""

from itertools import product

import numpy as np
import ot
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linear_sum_assignment
from scipy.stats import entropy

import baryflow as bf
from baryflow_app.pages.lessons.foundations.compare import model as compare
from baryflow_app.pages.lessons.foundations.cost import model as cost
from baryflow_app.pages.lessons.foundations.line import model as line
from baryflow_app.pages.lessons.foundations.match import model as match
from baryflow_app.pages.lessons.foundations.prices import model as prices
from baryflow_app.pages.lessons.foundations.split import model as split
from baryflow_app.pages.lessons.model import Course
from baryflow_app.runtime.url import UrlState


def opened(session, name, **link):
    course = Course(session, UrlState({"lesson": name} | link, session.notify))
    exercise = course.exercises[name]
    session.run_until(lambda: not exercise.job.running)
    return exercise


def test_taking_the_nearest_first_fails():
    costs = ot.dist(match.SOURCES, match.TARGETS)
    rows, best = linear_sum_assignment(costs)
    greedy = match.nearest_first()
    answer = match.Match.solve(greedy, True)
    assert answer.best == tuple(best)
    assert answer.least == pytest.approx(costs[rows, best].mean())
    assert answer.least == pytest.approx(match.ALL_COSTS.min())
    paid = costs[rows, greedy]
    assert match.cost_of(greedy) == pytest.approx(paid.mean())
    # Each pair was the nearest of the points that the cheaper pairs had left.
    for price in paid:
        assert costs[paid >= price][:, np.compress(paid >= price, greedy)].min() == price
    assert paid.mean() > 3 * answer.least
    assert np.sort(paid)[-2] > 10 * np.sort(paid)[-3]


def test_picking_a_taken_partner_swaps_the_two_pairs(session):
    exercise = opened(session, "match", pairs="0,1,-1,-1,-1,-1")
    for point in (3, 0, match.COUNT + 1):
        exercise.pick(point)
    assert (exercise.pairs[:4], exercise.picked) == ((1, 0, -1, -1), None)


def test_mass_splits_unless_the_masses_pair_up_and_five_routes_are_enough():
    whole = [masses for masses in product(range(1, 11), repeat=3) if sum(masses) == split.TOTAL]
    costs = ot.dist(split.SOURCES, split.SINKS)
    for sources, sinks in product(whole, whole[::4]):
        answer = split.Split.solve(sources, sinks)
        truth = ot.emd(np.array(sources, float), np.array(sinks, float), costs)
        assert_allclose(answer.plan, truth, atol=1e-9)
        assert split.TOTAL * answer.cost == pytest.approx((truth * costs).sum())
        routes = np.count_nonzero(answer.plan)
        assert 3 + (sorted(sources) != sorted(sinks)) <= routes <= 5
    assert np.count_nonzero(split.Split.solve((6, 4, 2), (6, 4, 2)).plan) == 3


def test_the_other_masses_make_up_the_total():
    for position, mass in product(range(3), range(1, 11)):
        masses = split.rebalanced((6, 4, 2), position, mass)
        assert (masses[position], sum(masses)) == (mass, split.TOTAL) and min(masses) >= 1


@pytest.mark.parametrize("seed", range(5))
def test_on_a_line_the_plan_sorts_and_the_barycenter_averages_quantiles(seed):
    rng = np.random.default_rng(seed)
    upper, lower = rng.integers(1, 11, (2, line.BINS)) * (rng.random((2, line.BINS)) < 0.7)
    answer = line.Line.solve(tuple(upper), tuple(lower), 0.3)
    shares = (np.arange(20_000) + 0.5) / 20_000 + 1e-9

    def quantiles(stretches, masses):
        reached = np.cumsum(masses) / masses.sum()
        steps = np.column_stack([np.append(0, reached[:-1]), reached])
        return np.interp(shares, steps.ravel(), stretches.ravel())

    bins = np.add.outer(np.arange(line.BINS), (0, 1))
    first, second = quantiles(bins, upper), quantiles(bins, lower)
    assert answer.crossings == 0
    assert_allclose(quantiles(answer.starts, answer.masses), first, atol=1e-9)
    assert_allclose(quantiles(answer.ends, answer.masses), second, atol=1e-9)
    average = quantiles(answer.barycenter, answer.masses)
    assert_allclose(average, 0.7 * first + 0.3 * second, atol=1e-9)
    assert answer.distance**2 == pytest.approx(ot.wasserstein_1d(first, second, p=2), rel=1e-3)
    flowed = bf.barycenter([first[::100], second[::100]], 200, weights=[0.7, 0.3])
    assert_allclose(np.sort(flowed.points[:, 0]), average[::100], atol=1e-6)


def test_a_histogram_keeps_its_last_bar(session):
    exercise = opened(session, "line")
    for at in range(line.BINS):
        exercise.reshape("upper", range(at, at + 1), 0)
    assert np.count_nonzero(exercise.upper) == 1


def test_pixel_distance_and_kl_stop_telling_near_from_far_and_w2_does_not():
    answers = [compare.Compare.solve(shift) for shift in range(compare.FARTHEST + 1)]
    still, slid, sweep = answers[0].still, answers[0].slid, answers[0].sweep
    apart = np.array([answer.overlap == 0 for answer in answers])
    assert apart[20:].all() and not apart[compare.Compare.param.slide.default]
    assert_allclose(sweep[apart, 0], np.hypot(np.linalg.norm(still), np.linalg.norm(slid)))
    assert np.ptp(sweep[apart, 1]) < 1e-12 and (sweep[0, :2] < sweep[-1, :2] / 2).all()
    sheets = [compare.on_sheet(still, 0).ravel(), compare.on_sheet(slid, 5).ravel()]
    assert sweep[5, 1] == pytest.approx(entropy(*(0.99 * x + 0.01 / x.size for x in sheets)))

    (x, a), (y, b) = ((np.argwhere(image), image[image > 0]) for image in (still, slid))
    centred = ot.emd2(a, b, ot.dist(x - a @ x, y - b @ y))
    offsets = b @ y - a @ x + np.outer(range(len(sweep)), (0, 1))
    assert_allclose(sweep[:, 2] ** 2, (offsets**2).sum(axis=1) + centred)
    assert (np.diff(sweep[:, 2]) > 0).all()


@pytest.mark.parametrize("shift", [0.5, 1, 1.25, 2, 3])
def test_w2_prefers_many_short_moves_and_w1_has_many_best_plans(shift):
    first, second = (cost.Cost.solve(shift, power) for power in (1, 2))
    leaping = cost.leapfrog(shift)
    for answer, metric in ((first, "cityblock"), (second, "sqeuclidean")):
        costs = ot.dist(cost.ROW[:, None] * 1.0, cost.ROW[:, None] + float(shift), metric)
        assert answer.least == pytest.approx(ot.emd2([], [], costs))
        paid = costs[cost.ROW, leaping].mean()
        assert cost.cost_of(leaping, shift, answer.power) == pytest.approx(paid)
        assert answer.is_best(cost.ROW)
    assert second.best_plans == 1 and not second.is_best(leaping)
    # The matchings in which nothing goes backwards.
    places = int(shift)
    assert first.best_plans == np.prod(np.minimum(cost.ROW + 1, places + 1))
    assert first.is_best(leaping) == (shift >= 1)
    assert cost.cost_of(cost.leapfrog(1), 1, 2) == 6 * cost.cost_of(cost.ROW, 1, 2)


def test_the_dual_value_is_below_the_cost_until_each_cell_holds_its_share():
    least = ot.emd2([], [], ot.dist(prices.CUSTOMERS, prices.SITES))
    whole = np.array([(0, *rest) for rest in product(range(prices.DEAREST + 1), repeat=3)])
    choices = (prices.COSTS + whole[:, None]).argmin(axis=2)
    by_hand = whole[(np.sort(choices) == np.repeat(range(4), prices.SHARE)).all(axis=1)]
    assert len(by_hand) >= 5
    for asked in [*by_hand, *np.random.default_rng(0).uniform(0, prices.DEAREST, (40, 4))]:
        answer = prices.Prices.solve(tuple(asked))
        assert answer.cost == pytest.approx(least)
        assert answer.dual < least + 1e-12
        assert (answer.dual > least - 1e-12) == (answer.counts == prices.SHARE).all()
        for site, cell in enumerate(answer.cells):
            paid = ((cell[:, None] - prices.SITES) ** 2).sum(axis=2) + asked
            assert_allclose(paid[:, site], paid.min(axis=1))
        area = sum(np.linalg.det(np.stack([np.roll(c, 1, 0), c], 1)).sum() for c in answer.cells)
        assert area / 2 == pytest.approx(prices.WIDTH * prices.HEIGHT)


def test_the_solver_climbs_to_the_cost_and_a_hand_on_a_price_stops_it(session, monkeypatch):
    monkeypatch.setattr(prices, "_MOVE_SECONDS", 0.01)
    exercise = opened(session, "prices", prices="9,0,20,3")
    exercise.let_solver()
    session.run_until(lambda: not (exercise.solver or exercise.job.running))
    assert len(exercise.duals) > 2 and (np.diff(exercise.duals) > -1e-12).all()
    assert exercise.duals[-1] == pytest.approx(exercise.answer.cost, abs=1e-12)
    assert (exercise.answer.counts == prices.SHARE).all()

    exercise.reset()
    exercise.let_solver()
    exercise.set_price(0, 7)
    held, later = exercise.prices, []
    session.call_later(0.1, lambda: later.append(exercise.prices))
    session.run_until(lambda: later)
    assert later == [held]


def test_a_drag_faster_than_the_answers_ends_on_the_last_setting(session):
    exercise = opened(session, "cost", power="1")
    for shift in (0.5, 2, 3):
        exercise.shift = shift
    session.run_until(lambda: not exercise.job.running)
    assert exercise.answer.least == pytest.approx(3)


@pytest.mark.parametrize(
    ("name", "key", "text", "reason"),
    [
        ("match", "pairs", "0,0,1,2,3,4", "no partner twice"),
        ("match", "pairs", "0,1", "expected 6 numbers"),
        ("split", "sinks", "5,5,5", "add up to 12"),
        ("line", "lower", ",".join("0" * 12), "at least one bar"),
        ("prices", "prices", "", "expected 4 numbers"),
        ("cost", "power", "3", "one of 1, 2"),
    ],
)
def test_a_link_that_cannot_be_solved_is_explained_and_ignored(session, name, key, text, reason):
    exercise = opened(session, name, **{key: text})
    ((_, notice),) = session.notices
    assert reason in notice
    assert getattr(exercise, key) == exercise.param[key].default and exercise.answer
