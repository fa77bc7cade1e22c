import dataclasses
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import baryflow as bf
from tests.solver.truth import assert_optimal, pot_cost, two_clouds, weighted_clouds

quick = settings(derandomize=True, deadline=None, max_examples=40)
seeds, sizes = st.integers(0, 2**32), st.integers(1, 40)
starts = st.sampled_from(["kmeans", "sample", "gaussian"])


@quick
@given(seeds, sizes, st.floats(0.02, 0.98), starts, st.integers(1, 5))
def test_every_step_descends_by_the_guaranteed_amount(seed, size, step, init, dimension):
    rng = np.random.default_rng(seed)
    options = {"weights": rng.random(3), "masses": rng.random(size) + 0.01, "max_iter": 25}
    measures = weighted_clouds(seed, dimension=dimension)
    for before, after in pairwise(bf.flow(measures, size, step=step, init=init, **options)):
        guaranteed = 4 * step * (1 - step) * before.masses @ (before.velocity**2).sum(axis=1)
        assert before.objective - after.objective >= guaranteed - 1e-12 * before.objective


@quick
@given(seeds, sizes, starts)
def test_a_full_step_lands_on_the_mean_of_the_means(seed, size, init):
    rng = np.random.default_rng(seed)
    measures, weights = weighted_clouds(seed), rng.dirichlet([1, 1, 1])
    *_, state = bf.flow(
        measures, size, weights=weights, masses=rng.random(size) + 0.01, init=init, max_iter=1
    )
    expected = weights @ [np.average(mu.points, axis=0, weights=mu.masses) for mu in measures]
    np.testing.assert_allclose(state.masses @ state.points, expected, atol=1e-11)


@quick
@given(seeds, starts)
def test_on_a_line_the_barycenter_averages_quantiles(seed, init):
    rng = np.random.default_rng(seed)
    samples, weights = [rng.exponential(size=n) for n in (12, 20, 30)], rng.dirichlet([1, 1, 1])
    quantiles = [np.sort(sample).repeat(60 // len(sample)) for sample in samples]
    result = bf.barycenter(samples, 60, weights=weights, init=init)
    np.testing.assert_allclose(np.sort(result.points[:, 0]), weights @ quantiles, atol=1e-10)


@quick
@given(seeds, st.floats(1e-3, 1))
def test_the_objective_moves_by_at_most_four_r_delta(seed, noise):
    rng = np.random.default_rng(seed)
    clean = weighted_clouds(seed)
    noisy = [bf.Measure(rng.normal(mu.points, noise), mu.masses) for mu in clean]
    result = bf.barycenter(noisy, 10)
    on_clean = bf.barycenter(clean, init=result.points, max_iter=0)
    radius = max(np.linalg.norm(mu.points, axis=1).max() for mu in [*clean, *noisy])
    delta = max(map(bf.wasserstein, clean, noisy))
    assert 0 < abs(result.objective - on_clean.objective) <= 4 * radius * delta


def test_the_error_falls_as_the_support_grows():
    # Scaled and shifted copies of one cloud have the averaged copy as their barycenter.
    cloud = np.random.default_rng(0).normal(size=(400, 2))
    inputs, exact = [cloud * [1, 3] - 5, cloud * [3, 1] + 7], bf.Measure(2 * cloud + 1)
    results = [bf.barycenter(inputs, size) for size in (2, 8, 32, 128, 400)]
    errors = np.array([pot_cost(result.points, result.masses, exact) for result in results])
    assert (errors[1:] < 0.6 * errors[:-1]).all()


def test_a_state_describes_its_own_points():
    measures, weights = weighted_clouds(0), np.array([0.2, 0.3, 0.5])
    states = list(bf.flow(measures, 10, weights=weights, step=0.4))
    assert [state.iteration for state in states] == list(range(len(states)))
    assert [state.stop_reason for state in states] == [None] * (len(states) - 1) + ["converged"]
    means = np.array([mu.masses @ mu.points for mu in measures])
    constant = weights @ ((means - weights @ means) ** 2).sum(axis=1)
    for state in states:
        assert_optimal(state, measures)
        assert state.objective == pytest.approx(weights @ state.squared_distances)
        assert state.shape_objective == pytest.approx(state.objective - constant)
        average = np.tensordot(weights, state.targets, 1)
        np.testing.assert_allclose(state.velocity, average - state.points, atol=1e-12)


def test_distant_inputs_do_not_stop_the_flow_early():
    near = two_clouds()
    far = [near[0] - 1e5, near[1] + 1e5]
    options = {"init": np.random.default_rng(0).normal(size=(20, 2)), "step": 0.2}
    expected = bf.barycenter(near, **options).points
    np.testing.assert_allclose(bf.barycenter(far, **options).points, expected, atol=2e-3)


def test_running_out_of_iterations_is_reported():
    with pytest.warns(bf.ConvergenceWarning, match="max_iter"):
        result = bf.barycenter(two_clouds(), 10, step=0.01, max_iter=3)
    assert (result.iteration, result.stop_reason) == (3, "max_iter")


@pytest.mark.parametrize("init", ["kmeans", "sample", "gaussian"])
def test_the_seed_alone_decides_the_result(init):
    rng = np.random.default_rng(0)
    clouds = [rng.integers(20, size=(150, 2)) for _ in range(9)]
    one, *others = [bf.barycenter(clouds, 60, init=init, n_jobs=n) for n in (1, 2, 5, None)]
    for other in others:
        np.testing.assert_array_equal(other.points, one.points)
        assert other.objective == one.objective
    reseeded = bf.barycenter(clouds, 60, init=init, random_state=1)
    assert not np.array_equal(reseeded.points, one.points)


def test_masses_equal_repeated_points():
    first, second = two_clouds()
    counts, start = np.arange(50) % 3 + 1, first[:7]
    weighted = bf.barycenter([bf.Measure(first, counts), second], init=start)
    repeated = bf.barycenter([first.repeat(counts, axis=0), second], init=start)
    np.testing.assert_allclose(weighted.points, repeated.points, atol=1e-10)


def test_inputs_are_copied_and_states_are_frozen():
    clouds, start = two_clouds(), np.ones((4, 2))
    run = bf.flow(clouds, init=start)
    start[:] = 9
    first, *_ = run
    np.testing.assert_array_equal(first.points, np.ones((4, 2)))
    np.testing.assert_array_equal(clouds, two_clouds())
    with pytest.raises(ValueError, match="read-only"):
        first.points[0] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        first.objective = 0


def test_steering_goes_on_from_where_the_particles_are():
    clouds = two_clouds()
    run = bf.flow(clouds, 10)
    *_, stopped = run
    run.steer(weights=[1, 4], step=0.3)
    steered = list(run)
    fresh = list(bf.flow(clouds, init=stopped.points, weights=[1, 4], step=0.3))
    assert steered[0].iteration == stopped.iteration + 1
    np.testing.assert_allclose([s.points for s in steered], [s.points for s in fresh], atol=1e-10)


@pytest.mark.parametrize("replacements", [two_clouds(1), two_clouds(2, size=31)])
def test_steering_to_other_inputs_stays_exact(replacements):
    run = bf.flow(two_clouds(), 10)
    first = next(run)
    run.steer(measures=replacements)
    assert_optimal(next(run), replacements)
    assert_optimal(first, two_clouds())


def test_a_refused_steer_changes_nothing():
    run = bf.flow(two_clouds(), 10)
    with pytest.raises(bf.InputError, match="step"):
        run.steer(weights=[1, 0], step=2)
    np.testing.assert_array_equal(next(run).weights, [0.5, 0.5])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("support_size", value) for value in (0, 2.5, True, "ten")],
        *[("step", value) for value in (0, 1, np.nan, "big")],
        *[("init", value) for value in ("grid", np.zeros((3, 5)), [[np.nan, 0]], None)],
        ("tol", -1),
        ("max_iter", -1),
        ("engine", "sinkhorn"),
        ("n_jobs", 0),
        ("random_state", -1),
        ("towards", "mode"),
    ],
)
def test_a_bad_option_is_named_at_the_call(name, value):
    with pytest.raises(bf.InputError, match=name):
        bf.flow(two_clouds(), **{name: value})


def test_a_flow_imports_nothing_heavy():
    code = "import sys, baryflow as bf; bf.barycenter([[0, 1], [2, 4]], 2); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert not {b"ot", b"sklearn", b"pandas", b"panel", b"bokeh"} & set(loaded.split())


@pytest.mark.parametrize("name", bf.__all__)
def test_every_public_name_is_documented(name):
    assert getattr(bf, name).__doc__
