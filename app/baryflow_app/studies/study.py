"""What a study is: independent seeded tasks that give rows, and how those rows are charted.

Each study's module has `plan(*, full=False, seed=0, ...) -> Study`, which checks its arguments
and computes nothing. The command line runs the tasks through joblib and a page runs the same
tasks in the app's pool.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from baryflow.io import csv_bytes

if TYPE_CHECKING:
    import pandas as pd

# Keys that begin with an underscore carry details for a page, and stay out of the table.
Row = dict[str, Any]
# A task can be pickled, carries its own seed and uses one core. One that yields its rows singly
# lets a page draw each at once, and cancel between two.
Task = Callable[[], Iterable[Row]]


@dataclass(frozen=True)
class Chart:
    """One panel a metric: its mean and 95% interval, against `x`, over rows that repeat a setting.

    Attributes
    ----------
    x, x_label
        The column along the horizontal axis. A row where it is None is a level across the panel.
    metrics
        The title of each metric's column.
    series
        The column that tells the lines apart, if there are several.
    lines, baselines
        The values of `series`, in legend order. Baselines are dashed.
    facet
        A column whose every value gets its own row of panels.
    """

    x: str
    x_label: str
    metrics: Mapping[str, str]
    series: str | None = None
    lines: Sequence[str] = ()
    baselines: Sequence[str] = ()
    facet: str | None = None


@dataclass(frozen=True)
class Study:
    """The tasks of one study. The caption says in a sentence or two what was run."""

    title: str
    caption: str
    tasks: Sequence[Task]
    chart: Chart


def task_seed(seed: int, *position: int) -> int:
    """Return the seed of the task at `position` in a study's grid, whatever the grid's size."""
    return int(np.random.SeedSequence(seed, spawn_key=position).generate_state(1)[0])


def rows_as_csv(rows: Sequence[Row]) -> bytes:
    """Return the rows as a table. A value that a row lacks is an empty cell."""
    header = list(dict.fromkeys(key for row in rows for key in row if not key.startswith("_")))
    return csv_bytes(header, ([row.get(key) for key in header] for row in rows))


def summarize(rows: Sequence[Row], chart: Chart) -> pd.DataFrame:
    """Return each metric's mean and Student's 95% interval over repetitions.

    The columns are facet, series, x, metric, mean, low, high and count. A single repetition has
    no interval: its low and high are NaN.
    """
    import pandas as pd
    from scipy.special import stdtrit

    keys = ["facet", "series", "x", "metric"]
    values = pd.DataFrame(
        [
            (
                str(row[chart.facet]) if chart.facet else "",
                str(row[chart.series]) if chart.series else "",
                row[chart.x],
                metric,
                row.get(metric),
            )
            for row in rows
            for metric in chart.metrics
        ],
        columns=[*keys, "value"],
    ).astype({"x": float, "value": float})
    groups = values.dropna(subset="value").groupby(keys, dropna=False)["value"]
    table = groups.agg(["mean", "sem", "count"]).reset_index()
    margin = table.pop("sem") * stdtrit(table["count"] - 1, 0.975)
    return table.assign(low=table["mean"] - margin, high=table["mean"] + margin)
