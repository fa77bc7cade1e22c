import subprocess
import sys
from fractions import Fraction
from itertools import combinations, islice, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import baryflow as bf
import baryflow_datasets
from baryflow.bounds import dual, rising_bounds
from baryflow.transport import Halt
from tests.solver.truth import multimarginal_optimum, pot_cost, weighted_clouds


def small_problem(seed, count=4, size=7, dimension=2):
    rng = np.random.default_rng(seed)
    clouds = [
        bf.Measure(rng.normal(size=(size, dimension)), rng.random(size)) for _ in range(count)
    ]
    return clouds, rng.dirichlet(np.ones(count))


def spokes():
    """Three pairs of points at 60°, which cannot all be matched as each two would like."""
    arms = np.array([[8, 0], [4, 7], [-4, 7]])
    return [np.array([arm, -arm], float) for arm in arms]


@pytest.mark.parametrize(("seed", "dimension"), [(1, 2), (2, 2), (3, 3)])
def test_it_is_within_half_a_percent_on_small_weighted_problems(seed, dimension):
    measures, weights = small_problem(seed, dimension=dimension)
    optimum = multimarginal_optimum(measures, weights)
    assert 0.995 * optimum < bf.lower_bound(measures, weights, tight=True) <= optimum


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.data(), st.integers(2, 3), st.integers(3, 4))
def test_it_lies_between_the_pairwise_bound_and_the_optimum(data, dimension, count):
    # Few distinct coordinates, so that ties, repeated points and flat clouds are common.
    point = st.tuples(*[st.integers(-3, 3)] * dimension)
    share = st.sampled_from([1, 0, 3, 1e-3])
    measures = []
    for _ in range(count):
        points = data.draw(st.lists(point, min_size=1, max_size=5))
        measures.append(bf.Measure(points, [1, *(data.draw(share) for _ in points[1:])]))
    weights = np.array([1, 1, 1, data.draw(share)][:count], float)
    weights /= weights.sum()
    pairwise = bf.lower_bound(measures, weights)
    tight = bf.lower_bound(measures, weights, tight=True)
    assert pairwise <= tight <= multimarginal_optimum(measures, weights) + 1e-9


@pytest.mark.parametrize(
    ("scale", "offset", "apart"),
    [(1, 0, 0), (1e-120, 0, 0), (1e120, 0, 0), (0.1, 1e12, 0), (0.1, 0, 1e3), (0.3, 1e9, 1e9)],
)
def test_the_dual_bound_is_under_the_optimum_in_exact_arithmetic(scale, offset, apart):
    clouds = [scale * cloud + offset + apart * n for n, cloud in enumerate(spokes())]
    exact = [np.vectorize(Fraction)(cloud) for cloud in clouds]

    def cost(choice):
        corners = np.array([cloud[side] for cloud, side in zip(exact, choice, strict=True)])
        return ((corners - corners.sum(axis=0) / 3) ** 2).sum() / 3

    # The vertices of this problem: a tuple with its opposite, or the four tuples of one parity.
    choices = list(product((0, 1), repeat=3))
    plans = [[choice, tuple(1 - side for side in choice)] for choice in choices]
    plans += [[choice for choice in choices if sum(choice) % 2 == odd] for odd in (0, 1)]
    optimum = min(sum(map(cost, plan)) / len(plan) for plan in plans)
    *_, bound = rising_bounds(clouds, pairwise=0)
    assert bound.kind == "dual"
    assert 0 <= (optimum - Fraction(bound.value)) / optimum < 1e-3


@pytest.mark.parametrize("seed", range(20))
def test_rounding_never_lifts_a_bound_that_has_no_slack(seed):
    """With clouds this small and far apart, the bound is nearly all the spread of the means."""
    rng = np.random.default_rng(seed)
    places = rng.normal(size=(3, 2)) * 1e9
    clouds = [[place, place + np.array([1, 0])] for place in np.round(places)]
    exact = np.vectorize(Fraction)(np.round(places))
    optimum = ((exact - exact.sum(axis=0) / 3) ** 2).sum() / 3
    *_, bound = islice(rising_bounds(clouds, pairwise=0), 5)
    assert 0 <= (optimum - Fraction(bound.value)) / optimum < 1e-10


def test_it_certifies_a_barycenter_of_digits_that_the_pairwise_bound_cannot():
    mnist = baryflow_datasets.mnist()
    eights = [bf.Measure.from_image(image) for image in mnist.data[mnist.labels == 8][:12]]
    found = bf.barycenter(eights, 1500, tol=1e-6).objective
    assert 1.02 * bf.lower_bound(eights) < found
    assert found / 1.01 < bf.lower_bound(eights, tight=True) < found


def test_the_steps_never_fall_and_say_what_they_are():
    measures, weights = small_problem(0)
    values, kinds = zip(*rising_bounds(measures, weights), strict=True)
    assert list(values) == sorted(values)
    assert list(kinds) == sorted(kinds, key=["partial", "pairwise", "dual"].index)
    assert len(set(values[kinds.index("dual") :])) > 3
    pairwise = sum(
        weights[n] * weights[k] * pot_cost(measures[n].points, measures[n].masses, measures[k])
        for n, k in combinations(range(4), 2)
    )
    assert values[kinds.index("pairwise")] == pytest.approx(pairwise, rel=1e-12)
    assert values[-1] == bf.lower_bound(measures, weights, tight=True)


@pytest.mark.parametrize(("count", "dimension"), [(1, 2), (2, 2), (4, 1), (4, 4)])
def test_elsewhere_it_stays_the_pairwise_bound(count, dimension):
    measures = weighted_clouds(0, count, dimension)
    assert list(rising_bounds(measures))[-1] == (bf.lower_bound(measures), "pairwise")


def test_a_given_pairwise_bound_is_not_solved_again(monkeypatch):
    known = bf.lower_bound(spokes())
    monkeypatch.delattr("baryflow.bounds.squared_distances_from")
    first, *_, last = rising_bounds(spokes(), pairwise=known)
    assert first == (known, "pairwise")
    assert last.value > known


def test_particles_that_are_proved_good_end_the_search():
    copies = [spokes()[0] * size for size in (1, 2, 3)]
    steps = list(rising_bounds(copies, particles=copies[1]))
    assert steps[-1].kind == "pairwise"
    assert len(steps) < 5 < len(list(rising_bounds(copies)))
    *_, despite_poor_ones = rising_bounds(spokes(), particles=[[0, 0]])
    assert despite_poor_ones.value == bf.lower_bound(spokes(), tight=True)


@pytest.mark.parametrize("taken", [0, 1, 30])
def test_it_can_be_cancelled(taken):
    halt = Halt()
    steps = rising_bounds(*small_problem(0), halt=halt)
    assert len(list(islice(steps, taken))) == taken
    halt.set()
    with pytest.raises(bf.CancelledError):
        next(steps)


@pytest.mark.parametrize(
    "limits",
    [{"_LEAST_WORK": 10**6, "_WORK_A_POINT": 0}, {"_LEAST_ARCS": 500, "_ARCS_A_POINT": 0}],
    ids=["work", "memory"],
)
def test_running_out_leaves_a_weaker_bound(monkeypatch, limits):
    measures, weights = small_problem(1)
    *_, full = rising_bounds(measures, weights, pairwise=0)
    for name, value in limits.items():
        monkeypatch.setattr(dual, name, value)
    *_, cut_short = rising_bounds(measures, weights, pairwise=0)
    assert 0 < cut_short.value < full.value


def test_a_wide_measure_is_warned_of_once_by_its_own_number():
    measures = [cloud.points for cloud in weighted_clouds(0, 4)]
    measures[2] = np.vstack([measures[2], [1e9, 0]])
    with pytest.warns(bf.PrecisionWarning, match="measure 2 ") as caught:
        bf.lower_bound(measures, [0, 1, 1, 1])
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": [1, 1]}, "2 entries for 3 measures"),
        ({"pairwise": np.nan}, "pairwise must be a finite number"),
        ({"particles": [1, 2]}, "particles.* 1-D"),
        ({"n_jobs": 0}, "n_jobs must be"),
    ],
)
def test_bad_arguments_are_refused_at_the_call(options, message):
    with pytest.raises(bf.InputError, match=message):
        rising_bounds(spokes(), **options)


def test_tight_is_a_switch():
    with pytest.raises(bf.InputError, match="tight must be True or False"):
        bf.lower_bound(spokes(), tight="no")


@pytest.mark.parametrize(("count", "size"), [(3, 400_000), (51, 100_000)])
def test_too_large_a_problem_is_refused_at_the_call(count, size):
    with pytest.raises(bf.InputError, match="too large"):
        rising_bounds([bf.Measure(np.zeros((size, 2)))] * count)


def test_importing_the_library_does_not_load_the_search():
    code = "import sys, baryflow; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "baryflow.bounds" in loaded
    assert "baryflow.bounds.boxes" not in loaded
