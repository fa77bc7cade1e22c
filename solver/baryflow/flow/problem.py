"""What every part of a flow works on."""

from dataclasses import dataclass, field
from operator import is_

import numpy as np

from baryflow.checks import Floats
from baryflow.flow.objectives import Objective
from baryflow.transport import Engine, Matching


@dataclass
class Problem:
    """`engine` has the inputs and the particles' masses, and stays warm when the rest changes."""

    engine: Engine
    objective: Objective
    weights: Floats
    tol: float
    max_iter: int
    rng: np.random.Generator
    _matched: tuple[object, ...] = field(default=(None,), init=False)

    def match(self, points: Floats) -> Matching:
        """The plans from these points. The last are kept, as new weights do not change them."""
        wanted = points, self.engine, self.engine.measures
        if not all(map(is_, wanted, self._matched)):
            self._matching, self._matched = self.engine.solve(points), wanted
        return self._matching
