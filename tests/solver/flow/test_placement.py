"""Given unequal masses under `refine`."""

import numpy as np
import pytest

import baryflow as bf
from tests.solver.truth import assert_optimal, weighted_clouds


@pytest.mark.parametrize("masses", [[0.2, 0.8], [0.8, 0.2]])
@pytest.mark.parametrize("init", ["kmeans", "sample", "gaussian", [[0, 1], [10, 1]]])
def test_the_heavy_particle_finds_the_heavy_clump(masses, init):
    measures = [bf.Measure([[0, y], [10, y]], [0.8, 0.2]) for y in (0, 2)]
    state = bf.barycenter(measures, 2, masses=masses, init=init, refine=True)
    assert state.objective == pytest.approx(1)
    np.testing.assert_allclose(state.masses, masses)


def test_twenty_particles_each_find_the_clump_of_their_mass():
    rng = np.random.default_rng(0)
    places, masses = rng.normal(size=(20, 2)), rng.random(20)
    measures = [bf.Measure(np.add(places, [0, y]), masses) for y in (0, 2)]
    state = bf.barycenter(measures, 20, masses=rng.permutation(masses), refine=True)
    assert state.objective == pytest.approx(1)


@pytest.mark.parametrize(
    ("size", "towards"), [(3, "barycenter"), (4, "median"), (8, "barycenter"), (30, "barycenter")]
)
def test_the_order_of_the_masses_does_not_decide_the_result(size, towards):
    measures, rng = weighted_clouds(size), np.random.default_rng(size)
    masses, plain, refined = rng.random(size) ** 2 + 0.01, [], []
    for _ in range(3):
        options = {"masses": rng.permutation(masses), "towards": towards}
        plain.append(list(bf.flow(measures, size, **options))[-1].objective)
        *_, state = bf.flow(measures, size, refine=True, **options)
        refined.append(state.objective)
        np.testing.assert_allclose(state.masses, options["masses"] / masses.sum())
        assert_optimal(state, measures)
    assert np.ptp(plain) > 1e-4 * min(plain)
    assert np.ptp(refined) < 1e-7 * min(refined)
    assert max(refined) <= min(plain) * (1 + 1e-7)


def test_masses_that_were_given_good_places_are_still_refined():
    measures = weighted_clouds(0)
    free = bf.barycenter(measures, 60, masses="free")
    nudged = free.points + np.random.default_rng(0).normal(scale=0.1, size=free.points.shape)
    plain, refined = (
        bf.barycenter(measures, init=nudged, masses=free.masses, refine=refine)
        for refine in (False, True)
    )
    assert refined.objective < plain.objective
