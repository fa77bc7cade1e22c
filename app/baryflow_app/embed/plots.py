"""HoloViews pictures of measures, states and runs."""

import sys
from collections.abc import Mapping, Sequence
from functools import cache
from numbers import Real
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn
from holoviews.core.dimension import LabelledData

from baryflow import InputError, Measure, Plan, State
from baryflow.measure import as_measure, as_measures, is_several
from baryflow_app.canvas.density import contours as contour_lines
from baryflow_app.canvas.density import profile
from baryflow_app.embed.inputs import MOST_TOLD_APART
from baryflow_app.embed.marks import ACCENT, CHART, GREY, PLANE, choose_plane, cloud, styled
from baryflow_app.embed.notebook import with_extension
from baryflow_app.embed.plan_plot import plan_parts
from baryflow_app.embed.round_charts import chart_of
from baryflow_app.flow.clouds import pooled
from baryflow_app.flow.inputs import PALETTE, Input


def plot(
    subject: Any,
    *,
    label: str = "",
    color: str | None = None,
    contours: bool = True,
    bandwidth: float = 0.5,
    plane: Any = (0, 1),
) -> hv.Overlay:
    """Draw measures or particles, or the objective of a run. Compose results with `*` and `+`.

    Parameters
    ----------
    subject
        A measure, a point array or a state; a list of measures; or a dict of measures or states
        by name. On a line these are drawn as densities, on a sphere on a map of the world, and on
        a circle on a dial. A list of states, or a `bf.flow(...)`,
        gives the objective curve. None, a `FlowView`'s state before it starts, gives empty axes.
        A plan gives its two measures, and a link for each move: at most the 5,000 heaviest.
    label : str
        The name in the legend. The members of a list are numbered after it.
    color : str, optional
        By default particles are violet, and measures take the app's colours in turn.
    contours : bool
        In the plane, draw the lines that hold 92%, 75%, 50% and 25% of the estimated density.
    bandwidth : float
        How much the density is smoothed, as a multiple of Scott's rule.
    plane : pair of numbers or names, or list of measures
        Above two dimensions: the two coordinates to draw, or the measures on whose principal
        plane to project. It does not depend on `subject`, so that overlaid plots agree.
    """
    if not isinstance(bandwidth, Real) or not 0 < float(bandwidth) < np.inf:
        raise InputError(f"bandwidth must be a positive number, not {bandwidth!r}")
    _show_in_notebooks()
    if subject is None:
        return hv.Overlay([styled(hv.Points([]), **PLANE)])
    if isinstance(subject, Plan):
        return hv.Overlay(plan_parts(subject, label, color, plane))
    if is_several(subject) and not isinstance(subject, Mapping):
        subject = list(subject)
        if subject and all(isinstance(one, State) for one in subject):
            return hv.Overlay(_objective_curve(subject, label, color))
    named = _by_name(subject, label)
    measures = as_measures([one for _, one in named])
    if measures[0].space != "flat":
        return hv.Overlay(_round(named, measures, label, color))
    line = measures[0].dimension == 1
    matrix, axes = choose_plane(plane, measures[0])
    measures = tuple(Measure(one.points @ matrix, one.masses) for one in measures)
    if len(named) > MOST_TOLD_APART and not isinstance(subject, Mapping):
        return hv.Overlay([_crowd(measures, axes, label, color or GREY, bandwidth)])
    parts = []
    for (name, given), measure in zip(named, measures, strict=True):
        naming, tint = _identity(name, given, color)
        if line:
            parts.append(_density(measure, axes, naming, tint, bandwidth))
            continue
        if contours:
            parts.append(_contours(measure, axes, naming, tint, bandwidth))
        parts.append(cloud(measure, axes, naming, tint))
    return hv.Overlay(parts)


def _identity(name: str, given: Any, color: str | None) -> tuple[dict[str, str], Any]:
    particles = isinstance(given, State)
    # HoloViews steps through a cycle for each group, also across `*`.
    naming = {"group": "Particles" if particles else "Measure", "label": name}
    return naming, color or hv.Cycle([ACCENT, *PALETTE[::-1]] if particles else list(PALETTE))


def _round(
    named: list[tuple[str, Any]], measures: Sequence[Measure], label: str, color: str | None
) -> list[Any]:
    chart, crowd = chart_of(measures[0]), len(named) > MOST_TOLD_APART
    parts = chart.backdrop()
    for position, ((name, given), measure) in enumerate(zip(named, measures, strict=True)):
        naming, tint = _identity(
            label if crowd else name, given, color or (GREY if crowd else None)
        )
        parts.append(
            chart.dots(measure, None if isinstance(given, State) else position, naming, tint)
        )
    return parts


@cache
def _show_in_notebooks() -> None:
    """Have Panel show plots in a notebook without `hv.extension`, where they would be mere text.

    Loading that extension here would not do: its output fetches style from the network.
    """

    def show(picture: Any) -> Any:
        return with_extension(pn.pane.HoloViews(picture)._repr_mimebundle_)

    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    if hasattr(shell, "kernel") and not hv.Store.render(hv.Div(""))[0]:
        hv.Store.set_display_hook("html+js", LabelledData, show)


def _by_name(subject: Any, label: str) -> list[tuple[str, Any]]:
    if isinstance(subject, Mapping) and is_several(subject):
        return [(f"{label} {name}".strip(), one) for name, one in subject.items()]
    if is_several(subject):
        return [(f"{label or 'Input'} {n + 1}", one) for n, one in enumerate(subject)]
    return [(label, subject if isinstance(subject, State) else as_measure(subject, "subject"))]


def _contours(
    measure: Measure, axes: list[Any], naming: dict[str, str], tint: Any, bandwidth: float
) -> hv.Contours:
    # A lone point has no spread to estimate a density from.
    levels = contour_lines(measure, smoothing=bandwidth) if np.ptp(measure.points, 0).any() else []
    paths = [path for level in levels for path in level.paths]
    alpha = 0.6 if naming["group"] == "Particles" else 0.3
    lines = hv.Contours(paths, axes, **naming)
    return styled(lines, color=tint, alpha=alpha, show_legend=False, **PLANE)


def _density(
    measure: Measure, axes: list[Any], naming: dict[str, str], tint: Any, bandwidth: float
) -> hv.Overlay:
    path = profile(measure, smoothing=bandwidth)
    area = styled(hv.Area(path, axes, "density", **naming), color=tint, alpha=0.16, line_alpha=0)
    # An area has no hover of its own.
    edge = hv.Curve(path, axes, "density", **naming)
    return area * styled(edge, color=tint, line_width=2, tools=["hover"], **CHART)


def _crowd(
    measures: Sequence[Measure], axes: list[Any], label: str, color: str, bandwidth: float
) -> Any:
    """Many measures in one colour: a thin density each, or one halftone of them all."""
    if len(axes) == 1:
        paths = [profile(measure, smoothing=bandwidth) for measure in measures]
        lines = hv.Path(paths, [*axes, "density"], label=label)
        return styled(lines, color=color, alpha=0.6, tools=["hover"], **CHART)
    merged = Measure(*pooled([Input(label, tuple(measures), color)], lambda points: points))
    return cloud(merged, axes, {"group": "Crowd", "label": label}, color)


def _objective_curve(states: list[State], label: str, color: str | None) -> list[Any]:
    rows = [
        (one.iteration, one.objective, one.shape_objective, one.velocity_norm) for one in states
    ]
    values = ["objective", "shape_objective", "velocity_norm"]
    curve = hv.Curve(rows, "iteration", values, group="Run", label=label)
    tint = color or hv.Cycle([ACCENT, *PALETTE])
    dots = styled(hv.Scatter(curve), color=tint, size=5, tools=["hover"], padding=0.05)
    return [styled(curve, color=tint, line_width=2, **CHART), dots]
