"""A plan as its two measures and a link for each move."""

from typing import Any

import holoviews as hv
import numpy as np

from baryflow import InputError, Measure, Plan
from baryflow_app.embed.marks import GREY, PLANE, choose_plane, cloud, styled
from baryflow_app.embed.round_charts import chart_of
from baryflow_app.flow.inputs import PALETTE

_MOST_LINKS = 5000


def plan_parts(plan: Plan, label: str, color: str | None, plane: Any) -> list[Any]:
    """On a line or a dial the two measures lie side by side, so that the links can be seen."""
    if plan.measures is None:
        raise InputError(
            "a plan from costs has no points to draw; try hv.Image(plan.matrix.toarray())"
        )
    (mu, nu), moves = plan.measures, plan.matrix.tocoo()
    shown = np.argsort(-moves.data, kind="stable")[:_MOST_LINKS]
    rows, columns, masses = moves.row[shown], moves.col[shown], moves.data[shown]
    widths = np.sqrt(masses / masses.max()).clip(0.2) * (2 if len(shown) <= 200 else 1)
    ink = {"color": color or GREY, "line_width": "width", "alpha": min(0.5, 5 / len(shown) ** 0.5)}
    namings = [{"group": "Measure", "label": f"{label} {end}".strip()} for end in ("From", "To")]

    def links(starts: np.ndarray, ends: np.ndarray, axes: list[Any]) -> hv.Segments:
        tips, pieces = [f"to {hv.Dimension(axis).name}" for axis in axes], len(starts) // len(shown)
        data = (*starts.T, *ends.T, masses.repeat(pieces), widths.repeat(pieces))
        return hv.Segments(data, [*axes, *tips], ["mass", "width"], group="Plan")

    if mu.space != "flat":
        chart = chart_of(mu)
        arcs = chart.arcs(mu.points[rows], nu.points[columns])
        bent = links(arcs[:, :-1].reshape(-1, 2), arcs[:, 1:].reshape(-1, 2), [*chart.axes])
        dots = map(chart.dots, (mu, nu), (0, 2), namings, PALETTE)
        return [*chart.backdrop(), chart.framed(bent, **ink), *dots]

    matrix, axes = choose_plane(plane, mu)
    places, tall = [mu.points @ matrix, nu.points @ matrix], {}
    if len(axes) == 1:
        places = [np.insert(points, 1, 1 - n, axis=1) for n, points in enumerate(places)]
        axes = [*axes, hv.Dimension("end", label=" ")]
        tall = {"data_aspect": None, "yticks": [(1, "From"), (0, "To")]}
    sheet = {name: value for name, value in PLANE.items() if not name.startswith("legend")}
    parts = [styled(links(places[0][rows], places[1][columns], axes), **ink, **sheet)]
    for points, measure, naming, tint in zip(places, (mu, nu), namings, PALETTE, strict=False):
        parts.append(cloud(Measure(points, measure.masses), axes, naming, tint))
    return [styled(part, **tall) for part in parts]
