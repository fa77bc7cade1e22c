from itertools import islice, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import baryflow as bf
import baryflow_datasets
from baryflow.transport.neighbours import merge_neighbours
from baryflow_datasets.shapes import shape
from tests.solver.truth import assert_optimal, multimarginal_optimum, two_clouds, weighted_clouds


def clusters():
    rng = np.random.default_rng(0)
    return [
        5 * rng.normal(size=(k, 2))[rng.integers(k, size=2100)] + rng.normal(0, 0.3, (2100, 2))
        for k in (3, 5, 8)
    ]


def curves():
    return [shape(name, 2100, noise=0.002) for name in ("ring", "spiral", "A")]


def grids():
    pixels = np.indices((64, 64)).reshape(2, -1).T - 31.5
    norms = ((1, 33), (2, 27), (np.inf, 23))
    return [pixels[np.linalg.norm(pixels, order, axis=1) < radius] for order, radius in norms]


def digits():
    mnist = baryflow_datasets.mnist()
    return [bf.Measure.from_image(image) for image in mnist.data[mnist.labels == 8][:60]]


def assert_descends(states):
    for before, state in pairwise(states):
        assert state.objective <= before.objective * (1 + 1e-14)
        assert state.iteration == before.iteration + 1


@settings(derandomize=True, deadline=None, max_examples=25)
@given(
    st.integers(0, 2**32),
    st.integers(1, 30),
    st.sampled_from([1, 2, 5]),
    st.sampled_from([0.1, 0.5, 0.9]),
    st.sampled_from(["barycenter", "median"]),
)
def test_every_state_is_true_and_none_is_higher(seed, size, dimension, step, towards):
    measures = weighted_clouds(seed, dimension=dimension)
    states = list(bf.flow(measures, size, step=step, towards=towards, accelerate=True))
    assert_descends(states)
    assert states[-1].stop_reason == "converged"
    for state in states[:: 1 + len(states) // 6]:
        assert_optimal(state, measures)


@pytest.mark.parametrize("load", [clusters, curves, grids])
@pytest.mark.parametrize("own_start", [False, True])
def test_states_are_true_on_the_full_inputs_when_they_are_merged(load, own_start):
    measures = load()
    start, _, plain = islice(bf.flow(measures, 40), 3)
    init = start.points if own_start else "kmeans"
    states = list(bf.flow(measures, 40, init=init, accelerate=True))
    assert np.array_equal(states[0].points, start.points) == own_start
    assert_descends(states)
    for state in states[own_start], states[-1]:
        assert_optimal(state, measures)
    # The first state after the merged inputs is already past two plain moves.
    assert states[own_start].objective < plain.objective


@pytest.mark.parametrize("load", [clusters, curves, grids, digits])
@pytest.mark.parametrize("solve", [bf.barycenter, bf.median])
def test_it_ends_as_low_as_the_plain_flow_in_fewer_moves(load, solve):
    measures = load()
    plain, quick = (solve(measures, 200, accelerate=flag) for flag in (False, True))
    assert quick.shape_objective <= 1.0005 * plain.shape_objective
    assert quick.iteration < plain.iteration


def test_far_apart_inputs_do_not_stop_it_early():
    near = two_clouds(size=300)
    far = [near[0], near[1] + 1e6]
    results = [bf.barycenter(clouds, init=near[0][:50], accelerate=True) for clouds in (near, far)]
    assert results[1].shape_objective == pytest.approx(results[0].shape_objective, rel=5e-4)


def test_without_moves_the_start_is_only_scored():
    plain, quick = (bf.barycenter(curves(), 30, max_iter=0, accelerate=flag) for flag in (0, 1))
    np.testing.assert_array_equal(quick.points, plain.points)


def test_a_smaller_tolerance_goes_further():
    loose, tight = (bf.barycenter(digits(), 60, tol=tol, accelerate=True) for tol in (1e-8, 0))
    assert tight.objective < loose.objective
    assert tight.velocity_norm < 1e-12


def test_threads_do_not_change_the_result():
    rng = np.random.default_rng(0)
    voxels = [rng.integers(14, size=(2500, 3)) * scale for scale in ([1, 1, 2], [2, 1, 1], 1)]
    one, two = (bf.barycenter(voxels, 300, n_jobs=n, accelerate=True) for n in (1, 2))
    np.testing.assert_array_equal(one.points, two.points)


def test_it_can_be_steered_by_weights_inputs_and_points():
    measures, others = weighted_clouds(0), weighted_clouds(1)
    run = bf.flow(measures, 20, accelerate=True)
    last = list(islice(run, 4))[-1]
    for change, inputs in [
        ({"weights": [5, 1, 1]}, measures),
        ({"measures": others}, others),
        ({"points": last.points + 1}, others),
    ]:
        run.steer(**change)
        states = list(run)
        np.testing.assert_array_equal(states[0].points, change.get("points", last.points))
        assert_optimal(states[0], inputs)
        assert states[0].objective == pytest.approx(states[0].squared_distances @ [5, 1, 1] / 7)
        assert_descends(states)
        last = states[-1]
        assert last.stop_reason == "converged"
        assert last.objective < states[0].objective


def test_a_cancelled_run_yields_nothing_more():
    run = bf.flow(curves(), 30, accelerate=True)
    run.cancel()
    with pytest.raises(bf.CancelledError):
        next(run)


def test_free_masses_still_reach_the_optimum():
    rng = np.random.default_rng(0)
    measures = [bf.Measure(rng.normal(size=(6, 2)), rng.random(6)) for _ in range(3)]
    run = bf.flow(measures, 20, masses="free", accelerate=True)
    for weights in np.array([[1, 1, 1], [4, 1, 2]]) / [[3], [7]]:
        run.steer(weights=weights)
        states = list(run)
        assert_descends(states)
        assert_optimal(states[0], measures)
        assert states[-1].objective == pytest.approx(multimarginal_optimum(measures, weights))


@pytest.mark.parametrize("options", [{"refine": True}, {"engine": "pot"}, {"masses": "free"}])
def test_it_combines_with_the_other_options(options):
    measures = curves()[:2]
    states = list(bf.flow(measures, 12, accelerate=True, **options))
    assert_descends(states)
    assert_optimal(states[-1], measures)


def test_merging_keeps_the_mean_and_stays_close():
    rng = np.random.default_rng(0)
    measure = bf.Measure(rng.random((1001, 2)), rng.integers(3, size=1001))
    merged = merge_neighbours(measure)
    assert len(merged) == np.ceil(np.count_nonzero(measure.masses) / 4)
    np.testing.assert_allclose(merged.mean, measure.mean)
    assert bf.wasserstein(measure, merged) < len(merged) ** -0.5
