"""Discrete probability measures, and what turns arrays, frames and pictures into them."""

import sys

from baryflow.measure.columns import name_key
from baryflow.measure.density import kde, scott_bandwidth
from baryflow.measure.door import is_list, is_several
from baryflow.measure.gaussian import Gaussian, bures_distance, gaussian_barycenter
from baryflow.measure.image import INTENSITY, foreground_points, otsu_threshold
from baryflow.measure.measure import (
    Measure,
    MeasureLike,
    alike,
    as_measure,
    as_measures,
    in_order_of,
    is_on_a_line,
    renamed,
    require_flat,
    to_grid,
    whereabouts,
)
from baryflow.measure.names import default_columns
from baryflow.measure.space import FLAT, SPHERE, Circle, Space, choose_space

# Pickles of releases 0.1 and 0.2 name this module.
sys.modules["baryflow.columns"] = sys.modules["baryflow.measure.columns"]
