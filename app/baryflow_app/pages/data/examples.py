"""Tables such as a visitor might bring. They go through the same reader."""

from functools import cache

import numpy as np

from baryflow.io import SPACE_COLUMN, csv_bytes
from baryflow.measure import SPHERE
from baryflow_app.flow.presets import scene
from baryflow_datasets.shapes import shape


@cache
def _shapes() -> tuple[str, bytes]:
    rows = [
        (source.name, *point)
        for source in scene("trio").inputs
        for point in source.measures[0].points.round(4).tolist()
    ]
    return "example.csv", csv_bytes(("shape", "x", "y"), rows)


@cache
def _sites() -> tuple[str, bytes]:
    rows = []
    for name, centre in {"ring": (0, 135), "square": (0, -135), "spiral": (62, 180)}.items():
        ways = 15 * shape(name)[:, ::-1]
        sites = SPHERE.move(np.broadcast_to(centre, ways.shape), ways).round(3)
        rows += [(name.capitalize(), *site, "sphere") for site in sites.tolist()]
    return "globe.csv", csv_bytes(("shape", "latitude", "longitude", SPACE_COLUMN), rows)


@cache
def _hours() -> tuple[str, bytes]:
    rng, rows = np.random.default_rng(0), []
    for name, peaks in {"Evening": (20.5, 22.5), "Early morning": (1.5, 4)}.items():
        hours = rng.normal(np.repeat(peaks, (100, 50)), 0.8).round(3) % 24
        rows += [(name, hour, "period 24") for hour in hours.tolist()]
    return "dial.csv", csv_bytes(("group", "hour", SPACE_COLUMN), rows)


EXAMPLES = (
    ("Try an example", "Load a table of three shapes.", _shapes),
    ("On a globe", "Load three shapes of latitudes and longitudes, around the date line.", _sites),
    ("On a dial", "Load two made-up sets of times of day, before and after midnight.", _hours),
)
