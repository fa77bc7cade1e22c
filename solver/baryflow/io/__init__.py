"""Reading measures from files, and writing results."""

from baryflow.errors import Suggestion
from baryflow.io.archive import damage_as_input_error, open_archive, read_member
from baryflow.io.arrays import load_array
from baryflow.io.atomic import atomic_write
from baryflow.io.kinds import PICTURE_SIGNATURES, applicable_options, picture_format
from baryflow.io.limits import LimitError, Limits
from baryflow.io.options import (
    DECIMALS,
    DEFAULT_RESOLUTION,
    FOREGROUNDS,
    KINDS,
    SEPARATORS,
    SPACES,
    ReadOptions,
)
from baryflow.io.pictures import colour_levels
from baryflow.io.read import agreement, align, combine, measure_names, read_file, read_measures
from baryflow.io.reading import WARNING, Canvas, FileReading, Measures, counted, listed, shared_bins
from baryflow.io.table import TableError
from baryflow.io.table.advice import date_line_note
from baryflow.io.table.spaces import SPACE_COLUMN
from baryflow.io.tiff import first_measurements
from baryflow.io.write import csv_bytes, history_csv, history_row, measure_csv, measure_npz

__all__ = [
    "LimitError",
    "Limits",
    "ReadOptions",
    "Suggestion",
    "measure_csv",
    "measure_npz",
    "read_measures",
]
