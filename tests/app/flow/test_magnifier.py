import numpy as np
import pytest

from baryflow_app.flow.magnifier import Magnifier


@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
@pytest.mark.parametrize(
    "descent", [[0], [2], [2, 2], [5, 1e-33], [9, 3.3, 3.25, 3.24, 3.24], [1 + 1e-15, 1], [1, 4]]
)
def test_ticks_are_distinct_and_inside_the_plot(descent, scale):
    values = scale * np.array(descent, dtype=float)
    magnifier = Magnifier.around(values, values, np.empty(0))
    low, high = magnifier([values.min(), values.max()]) + np.array([-0.5, 0.5])
    heights, ticks = np.transpose(magnifier.ticks(low, high))
    assert len(ticks) > 1 and (np.diff(ticks) > 0).all() and ticks[0] >= 0
    assert low - 1e-4 <= heights[0] and heights[-1] <= high
