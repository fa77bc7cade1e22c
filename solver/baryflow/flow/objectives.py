"""What a flow minimises. An objective scores a matching and says how hard each input pulls."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from baryflow.checks import Floats
from baryflow.flow.state import mass_norm
from baryflow.transport import Matching

# An input this much nearer than the farthest one counts as landed on.
_LANDED = 1e-6


class Score(NamedTuple):
    objective: float
    shape_objective: float
    pulls: Floats


Objective = Callable[[Matching, Floats, Floats], Score]


def mean_squared_distance(matching: Matching, weights: Floats, _masses: Floats) -> Score:
    """The barycenter's objective, Σ πₙ W₂²."""
    off_centre = weights.dot(matching.shifts)
    shape = weights.dot(matching.shape_costs) + off_centre.dot(off_centre)
    return Score(float(weights.dot(matching.squared_distances)), float(shape), weights)


def mean_distance(matching: Matching, weights: Floats, masses: Floats) -> Score:
    """The median's objective, Σ πₙ W₂, with Weiszfeld's pulls πₙ / W₂.

    An input that the particles have landed on has no direction to pull in. As in Vardi and Zhang's
    rule for points, it holds them back with a force of πₙ instead.
    """
    distances = np.sqrt(matching.squared_distances)
    total = float((weights * distances).sum())
    landed = distances <= _LANDED * distances[weights > 0].max()
    forces = np.where(landed, 0.0, weights / np.where(landed, 1.0, distances))
    hold = weights[landed].sum()
    tug = mass_norm(np.einsum("n,nik->ik", forces, matching.displacements), masses)
    pulls = forces * ((1 - hold / tug) / forces.sum() if tug > hold else 0.0)
    return Score(total, total, pulls)
