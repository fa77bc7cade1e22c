"""Reading measures from files, and writing results."""

from baryflow.io.limits import LimitError, Limits
from baryflow.io.options import ReadOptions, Suggestion
from baryflow.io.read import read_measures
from baryflow.io.write import measure_csv, measure_npz

__all__ = [
    "LimitError",
    "Limits",
    "ReadOptions",
    "Suggestion",
    "measure_csv",
    "measure_npz",
    "read_measures",
]
