import numpy as np
import ot
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import baryflow as bf
from baryflow.classify import nearest
from baryflow.classify.nearest import PrototypeIndex
from baryflow_datasets import mnist


def pot_costs(prototypes, mu):
    return np.array(
        [
            ot.emd2(p.masses, mu.masses, np.square(p.points[:, None] - mu.points).sum(axis=2))
            for p in prototypes
        ]
    )


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    seed=st.integers(0, 2**16),
    dimension=st.sampled_from([1, 2, 3, 12]),
    size=st.integers(1, 25),
    on_grid=st.booleans(),
    scale=st.sampled_from([1e-8, 1, 1e8]),
)
def test_bounds_hold_and_the_nearest_is_pots(seed, dimension, size, on_grid, scale):
    rng = np.random.default_rng(seed)

    def cloud(count):
        points = rng.normal(size=(count, dimension))
        return bf.Measure(points.round() if on_grid else points, rng.random(count) + 0.01)

    def scaled(measures):
        return [bf.Measure(scale * (mu.points + 100), mu.masses) for mu in measures]

    prototypes = [cloud(size) for _ in range(8)]
    measures = [cloud(rng.integers(1, 30)) for _ in range(3)] + [prototypes[5]]
    index, queries = PrototypeIndex(scaled(prototypes)), scaled(measures)
    for mu, query, found in zip(measures, queries, index.nearest(queries), strict=True):
        costs = pot_costs(prototypes, mu)
        assert (index.lower_bounds(query) / scale**2 <= costs + 1e-12).all()
        assert costs[found] == pytest.approx(costs.min(), abs=1e-10)


def test_the_first_of_equal_prototypes_wins():
    near, far = bf.Measure([[0, 0], [1, 2]]), bf.Measure([[5, 5], [6, 7]])
    assert PrototypeIndex([far, near, near]).nearest([bf.Measure([[0, 1]])]).tolist() == [1]


def test_most_problems_are_never_solved(monkeypatch):
    images = [bf.Measure.from_image(image) for image in mnist().data[::50]]
    prototypes = [bf.Measure(bf.barycenter([mu], 40).points) for mu in images[::5]]
    solved, solve = [], nearest.squared_distances
    monkeypatch.setattr(
        nearest, "squared_distances", lambda pairs, n_jobs: solved.extend(pairs) or solve(pairs)
    )
    PrototypeIndex(prototypes).nearest(images)
    assert len(images) <= len(solved) < 1.5 * len(images)
