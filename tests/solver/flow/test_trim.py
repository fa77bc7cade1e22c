import pickle
from itertools import pairwise

import numpy as np
import ot
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import baryflow as bf
import baryflow_datasets
from tests.solver.truth import two_clouds, weighted_clouds

ANGLES = np.linspace(0, 2 * np.pi, 500)
CIRCLE = np.c_[np.cos(ANGLES), np.sin(ANGLES)]
DIRT = {
    "speckle": lambda rng, count: rng.uniform(-28, 56, (count, 2)),
    "one far blot": lambda rng, count: rng.normal([50, 40], 1, (count, 2)),
    "a blot each": lambda rng, count: rng.normal(14 + 30 * rng.choice([-1, 1], 2), 1, (count, 2)),
    "a scratch each": lambda rng, count: (
        14 + np.outer(rng.uniform(14, 46, count), rng.choice(CIRCLE))
    ),
    "a halo": lambda rng, count: 14 + 30 * rng.choice(CIRCLE, count),
}


@pytest.fixture(scope="module")
def threes():
    mnist = baryflow_datasets.mnist()
    clean = [bf.Measure.from_image(image).points for image in mnist.data[mnist.labels == 3][:30]]
    return clean, bf.barycenter(clean, 80)


@pytest.mark.parametrize("kind", DIRT)
def test_dirt_moves_it_by_less_than_a_pixel_and_is_found(kind, threes):
    (clean, truth), rng = threes, np.random.default_rng(0)
    dirty = [np.vstack([x, DIRT[kind](rng, round(len(x) * 0.15 / 0.85))]) for x in clean]
    state = bf.barycenter(dirty, 80, trim=0.15)
    assert bf.wasserstein(state, truth) < 1 < bf.wasserstein(bf.barycenter(dirty, 80), truth)
    of_dirt = np.concatenate([kept[len(x) :] for kept, x in zip(state.kept, clean, strict=True)])
    assert of_dirt.mean() < 0.15


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    st.integers(0, 999),
    st.sampled_from([1, 2, 3, 6]),
    st.integers(1, 70),
    st.floats(0.01, 0.9),
    st.sampled_from(
        [{}, {"step": 0.9}, {"accelerate": True}, {"towards": "median"}, {"engine": "pot"}]
    ),
)
def test_it_descends_on_pots_partial_plans(seed, dimension, size, trim, options):
    inputs = weighted_clouds(seed, 3, dimension)
    inputs[0] = bf.Measure(
        inputs[0].points + 50, inputs[0].masses * (np.arange(len(inputs[0])) > 1)
    )
    states = list(bf.flow(inputs, size, trim=trim, max_iter=6, **options))
    assert all(b.objective <= a.objective * (1 + 1e-12) for a, b in pairwise(states))
    state = states[-1]
    for mu, plan, kept, cost in zip(
        inputs, state.plans, state.kept, state.squared_distances, strict=True
    ):
        costs = cdist(state.points, mu.points, "sqeuclidean")
        supplies = np.append(state.masses * (1 - trim), trim)
        best = ot.emd2(supplies, mu.masses.copy(), np.pad(costs, ((0, 1), (0, 0)))) / (1 - trim)
        np.testing.assert_allclose([cost, (plan.toarray() * costs).sum()], best, rtol=1e-9)
        np.testing.assert_allclose(plan.sum(axis=1), state.masses, atol=1e-12)
        np.testing.assert_allclose(plan.sum(axis=0) * (1 - trim), kept * mu.masses, atol=1e-10)
    pull = np.einsum("n,nik->ik", state.pulls, state.targets - state.points)
    np.testing.assert_allclose(state.velocity, pull, atol=1e-9)


def test_no_trim_is_the_plain_flow():
    plain, untrimmed = (bf.barycenter(two_clouds(), 20, **more) for more in ({}, {"trim": 0}))
    np.testing.assert_array_equal(plain.points, untrimmed.points)
    assert all((kept == 1).all() for kept in untrimmed.kept)


@pytest.mark.filterwarnings("ignore::baryflow.PrecisionWarning")
@pytest.mark.parametrize(("scale", "offset", "far"), [(1, 0, 1e9), (1e-30, 0, 50), (1, 1e7, 50)])
def test_units_and_wild_points_change_nothing(scale, offset, far):
    clouds = [cloud[:45] for cloud in two_clouds()]
    dirty = [np.vstack([cloud, far + cloud[:5]]) * scale + offset for cloud in clouds]
    state = bf.barycenter(dirty, init=clouds[0] * scale + offset, trim=0.1)
    assert [kept.tolist() for kept in state.kept] == [[1] * 45 + [0] * 5] * 2
    expected = bf.barycenter(clouds, init=clouds[0]).points
    np.testing.assert_allclose((state.points - offset) / scale, expected, atol=1e-6)


def test_it_can_be_steered_and_pickled():
    clouds = two_clouds()
    run = bf.flow(clouds, 20, trim=0.2)
    next(run)
    run.steer(measures=[cloud * 2 + 30 for cloud in clouds])
    steered = pickle.loads(pickle.dumps(next(run)))
    cold = next(bf.flow([cloud * 2 + 30 for cloud in clouds], init=steered.points, trim=0.2))
    assert steered.objective == pytest.approx(cold.objective, rel=1e-12)
    np.testing.assert_array_equal(steered.kept, cold.kept)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(({"trim": bad}, "trim must be a share") for bad in (1, -0.1, np.nan, "0.1", True, None)),
        ({"trim": 0.1, "refine": True}, "refine is not supported together with trim"),
        ({"trim": 0.1, "masses": "free"}, "masses='free' is not supported together with trim"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(bf.InputError, match=cause):
        bf.flow(two_clouds(), **options)
