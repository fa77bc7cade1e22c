import pickle
from itertools import pairwise

import numpy as np
import ot
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from sklearn.metrics.pairwise import haversine_distances

import baryflow as bf
from baryflow.transport.circle import unrolled
from tests.solver.truth import assert_certified

AWKWARD = [[90, 0], [90, 77], [-90, 10], [0, 180], [0, -180], [0, 0], [30, 40], [-30, -140]]
quickly = settings(max_examples=25, deadline=None, derandomize=True)


def sites(points, masses=None):
    return bf.Measure(points, masses, space="sphere")


def vectors(points):
    lat, lon = np.radians(points).T
    return np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]


def degrees(xyz):
    return np.degrees(np.c_[np.arctan2(xyz[:, 2], np.hypot(*xyz.T[:2])), np.arctan2(*xyz.T[1::-1])])


def arcs(first, second):
    if first.period:
        gaps = np.abs(first.points - second.points.T) % first.period
        return np.minimum(gaps, first.period - gaps)
    u, v = vectors(first.points)[:, None], vectors(second.points)
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(u, v), axis=2), (u * v).sum(axis=2)))


def scattered(rng, on_sphere):
    """With poles, the date line, opposite points, ties and a point without mass."""
    size = rng.integers(10, 50)
    masses = np.append(0, rng.integers(1, 3, size - 1))
    if not on_sphere:
        return bf.Measure(rng.uniform(-30, 50, size).round(rng.choice([0, 6])), masses, period=24)
    return sites(np.vstack([degrees(rng.normal(size=(size - 8, 3))), AWKWARD]), masses)


@quickly
@given(st.integers(0, 999), st.booleans(), st.sampled_from([1, 2]))
def test_plans_and_distances_are_pots_under_arcs(seed, on_sphere, p):
    rng = np.random.default_rng(seed)
    mu, nu = scattered(rng, on_sphere), scattered(rng, on_sphere)
    costs = arcs(mu, nu) ** p
    assert_certified(bf.plan(mu, nu, p), costs, mu.masses, nu.masses)
    best = ot.emd2(mu.masses.copy(), nu.masses.copy(), costs) ** (1 / p)
    found = bf.wasserstein(mu, nu, p), bf.pairwise_distances([mu, nu], n_jobs=1, p=p)[0, 1]
    np.testing.assert_allclose(found, best, rtol=1e-10)
    between = bf.interpolate(mu, nu, 0.3)
    parts = [bf.wasserstein(between, end) for end in (mu, nu)]
    np.testing.assert_allclose(parts, np.array([0.3, 0.7]) * bf.wasserstein(mu, nu), rtol=1e-9)


@quickly
@given(
    st.integers(0, 999),
    st.booleans(),
    st.sampled_from([0, 0.2]),
    st.sampled_from(["kmeans", "sample", "gaussian"]),
    st.sampled_from(
        [{}, {"step": 0.95}, {"accelerate": True}, {"towards": "median"}, {"engine": "pot"}]
    ),
)
def test_the_flow_descends_on_exact_plans(seed, on_sphere, trim, init, options):
    rng = np.random.default_rng(seed)
    inputs = [scattered(rng, on_sphere) for _ in range(3)]
    run = bf.flow(inputs, int(rng.integers(1, 60)), init=init, trim=trim, max_iter=6, **options)
    states = list(run)
    assert all(b.objective <= a.objective * (1 + 1e-12) for a, b in pairwise(states))
    state = states[-1]
    supplies = np.append(state.masses * (1 - trim), trim)
    for mu, cost in zip(inputs, state.squared_distances, strict=True):
        costs = np.pad(arcs(state, mu) ** 2, ((0, 1), (0, 0)))
        assert cost == pytest.approx(ot.emd2(supplies, mu.masses.copy(), costs) / (1 - trim))
    if not trim and "towards" not in options:
        assert bf.lower_bound(inputs) <= state.objective


@pytest.mark.parametrize(
    ("ends", "weights", "expected", "arc"),
    [
        ([[0, 170], [0, -170]], [1, 1], [0, 180], 20),
        ([[0, 170], [0, -150]], [1, 3], [0, -160], 40),
        ([[60, 10], [60, -170]], [1, 1], [90, 0], 60),
        ([[-90, 55], [0, 20]], [1, 2], [-30, 20], 90),
    ],
)
def test_two_sites_meet_on_their_great_circle(ends, weights, expected, arc):
    inputs = [sites([end]) for end in ends]
    state = bf.barycenter(inputs, 1, weights=weights)
    np.testing.assert_allclose(vectors(state.points), vectors([expected]), atol=1e-9)
    np.testing.assert_allclose(vectors(state.targets[:, 0]), vectors(ends), atol=1e-9)
    assert bf.wasserstein(*inputs) == pytest.approx(arc)
    assert state.objective == pytest.approx(arc**2 * np.prod(state.weights))


@pytest.mark.parametrize("ends", [[[90, 0], [-90, 0]], [[0, 0], [0, 180]], [[30, 40], [-30, -140]]])
def test_opposite_sites_meet_somewhere_half_way(ends):
    state = bf.barycenter([sites([end]) for end in ends], init=[ends[0]])
    np.testing.assert_allclose(state.squared_distances, 90**2)


def test_near_sites_keep_their_digits():
    ends = np.array([[48.1, 11.5], [48.1000001, 11.5000002]])
    expected = np.degrees(haversine_distances(np.radians(ends))[0, 1])
    assert bf.wasserstein(sites(ends[:1]), sites(ends[1:])) == pytest.approx(expected, rel=1e-7)


def test_times_average_across_midnight():
    late, early = bf.Measure([22, 23], period=24), bf.Measure([2, 25], period=24)
    state = bf.barycenter([late, early], 2)
    np.testing.assert_allclose(np.sort(state.points[:, 0]), [0.5, 23.5])
    assert bf.wasserstein(late, early) == pytest.approx(3)
    assert bf.wasserstein(state, late) == pytest.approx(1.5)
    assert bf.Measure([23, 3], period=24).mean == pytest.approx([1])
    assert pickle.loads(pickle.dumps(state)).period == 24


@pytest.mark.parametrize("p", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_the_best_cut_of_a_circle_makes_its_plan_a_sorting(seed, p):
    rng = np.random.default_rng(seed)
    mu = bf.Measure(rng.normal(0, 3, 300), rng.random(300) * (rng.random(300) > 0.1), period=24)
    nu = bf.Measure(rng.normal(9, 3, 200).round(seed), period=24)
    costs = arcs(mu, nu) ** p
    assert_certified(plan := bf.plan(mu, nu, p), costs, mu.masses, nu.masses)
    rows, columns = unrolled(mu.points, mu.masses, nu, p)
    sorting = ot.emd_1d(rows[:, 0], columns[:, 0], mu.masses.copy(), nu.masses.copy())
    assert (sorting * costs).sum() == pytest.approx(plan.cost)


@pytest.mark.parametrize("solve", [bf.barycenter, bf.median])
def test_a_rotation_turns_the_result_with_it(solve):
    rng, turn = np.random.default_rng(0), Rotation.from_rotvec([1, -2, 0.5])
    clouds = [rng.normal(rng.normal(size=3), 0.5, (300, 3)) for _ in range(3)]
    plain, turned = (
        solve([sites(degrees(move(x))) for x in clouds], 40, n_jobs=n_jobs)
        for move, n_jobs in ((np.array, 1), (turn.apply, 2))
    )
    assert turned.objective == pytest.approx(plain.objective, rel=1e-8)
    assert bf.wasserstein(turned, sites(degrees(turn.apply(vectors(plain.points))))) < 1e-3


def test_a_result_can_be_grown_thinned_and_steered():
    rng = np.random.default_rng(0)
    inputs = [sites(rng.normal([0, 180], 5, (80, 2))) for _ in range(2)]
    state = bf.barycenter(inputs, 20)
    for size in (5, 60):
        assert bf.wasserstein(next(bf.flow(inputs, size, init=state)), state) < 5
    run = bf.flow(inputs, init=state.points)
    run.steer(measures=[sites(mu.points * [1, 0]) for mu in inputs])
    assert np.abs([*run][-1].points[:, 1]).max() < 1e-6


@pytest.mark.parametrize("names", [("lon", "lat"), ("Longitude (°)", "Latitude (°)"), ("x", "y")])
def test_latitude_and_longitude_are_found_by_name(names):
    turned = sites(pd.DataFrame([[170, 10]], columns=names))
    assert (turned.points.tolist(), turned.columns) == ([[10, 170]], names[::-1])
    assert bf.wasserstein(turned, sites(pd.DataFrame({"lat": [10], "lng": [-190]}))) < 1e-12
    start = pd.DataFrame([[100, 5]], columns=names)
    assert next(bf.flow([turned], init=start)).points.tolist() == [[5, 100]]


def test_a_users_own_measure_is_flat_whatever_else_it_calls_space():
    class Cloud:
        space, points, masses = "RGB", np.array([[100.0, 0]]), np.ones(1)

    assert bf.wasserstein(Cloud(), [[103, 4]]) == pytest.approx(5)


GLOBE, DAY, PLANE = sites([[0, 0], [9, 9]]), bf.Measure([1, 2], period=24), bf.Measure([[0, 0]])
REFUSED = [
    (lambda: sites([[0, 0], [91, 0]]), "latitude in row 1 is 91, beyond ±90"),
    (lambda: sites([[0, 0, 0]]), "a latitude and a longitude, but these are 3-D"),
    (lambda: bf.Measure([[0, 0]], period=24), "one number, but these are 2-D"),
    (lambda: bf.Measure([0], period=0), "period must be a positive number"),
    (lambda: bf.Measure([0], space="circle"), "needs its period"),
    (lambda: bf.Measure([0], space="torus"), "space must be"),
    (lambda: bf.Measure([[0, 0]], space="sphere", period=24), "cannot also be sphere"),
    (lambda: bf.flow([GLOBE], init=[[100, 0]]), "init: the latitude"),
    (
        lambda: bf.flow([GLOBE], init=PLANE),
        "init is in a flat space, but the others are on a sphere",
    ),
    (lambda: bf.flow([PLANE], init=GLOBE), "different spaces"),
    (lambda: bf.flow([GLOBE]).steer(measures=[PLANE]), "different spaces"),
    (lambda: bf.wasserstein(GLOBE, GLOBE.points), "measure 1 is in a flat space"),
    (lambda: bf.plan(DAY, bf.Measure([1], period=12)), "period 12, but measure 0 is on a circle"),
    (lambda: bf.pairwise_distances([GLOBE], [PLANE]), "different spaces"),
    (lambda: bf.flow([GLOBE], refine=True), "refine is not supported on a sphere"),
    (lambda: bf.flow([DAY], masses="free"), "masses='free' is not supported on a circle"),
    (lambda: bf.lower_bound([GLOBE] * 3, tight=True), "tight bound is not supported on a sphere"),
    (lambda: bf.to_grid(DAY, 24), "to_grid is not supported on a circle"),
    (lambda: bf.combine_posteriors([DAY, DAY]), "combine_posteriors is not supported"),
    (lambda: bf.TangentPCA(1, 2).fit([GLOBE, GLOBE]), "not supported on a sphere"),
    (lambda: bf.BarycenterClassifier(1).fit([GLOBE], [0]), "not supported on a sphere"),
    (lambda: bf.BarycenterClassifier(1).fit([PLANE], [0]).predict([GLOBE]), "sphere"),
]


@pytest.mark.parametrize(("call", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_what_is_wrong_or_unsupported_is_refused_by_name(call, cause):
    with pytest.raises(bf.InputError, match=cause):
        call()
