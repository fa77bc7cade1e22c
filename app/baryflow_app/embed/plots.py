"""HoloViews pictures of measures, states and runs."""

import sys
from collections.abc import Mapping, Sequence
from functools import cache
from numbers import Integral, Real
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
import panel as pn
from holoviews.core.dimension import LabelledData

from baryflow import InputError, Measure, Plan, State
from baryflow.checks import Floats
from baryflow.measure import as_measure, as_measures, is_several
from baryflow_app.canvas.density import contours as contour_lines
from baryflow_app.canvas.density import profile
from baryflow_app.embed.inputs import MOST_TOLD_APART
from baryflow_app.embed.notebook import with_extension
from baryflow_app.flow.clouds import particle_radius, pooled
from baryflow_app.flow.inputs import PALETTE, Input
from baryflow_app.flow.projection import principal_plane
from baryflow_app.toolkit.theme import THEMES

_ACCENT, _GREY = THEMES["light"]["accent"], THEMES["light"]["muted"]
# Two fit side by side in JupyterLab in a window of 1,200 pixels. The title would otherwise name
# the group, which is only there to choose colours.
_SHEET = {"frame_width": 300, "frame_height": 280, "title": ""}
_PLANE = _SHEET | {
    "data_aspect": 1,
    # A cloud may fill any corner, so its legend goes outside.
    "legend_position": "top",
    "legend_cols": 4,
    "legend_offset": (0, 10),
    # HoloViews calls such a plot fixed, and Bokeh then warns that only its frame has a size.
    "backend_opts": {"plot.sizing_mode": None},
}
_CHART = _SHEET | {"show_grid": True}
_MOST_LINKS = 5000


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
        by name. On a line these are drawn as densities. A list of states, or a `bf.flow(...)`,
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
        return hv.Overlay([_styled(hv.Points([]), **_PLANE)])
    if isinstance(subject, Plan):
        return hv.Overlay(_plan(subject, label, color, plane))
    if is_several(subject) and not isinstance(subject, Mapping):
        subject = list(subject)
        if subject and all(isinstance(one, State) for one in subject):
            return hv.Overlay(_objective_curve(subject, label, color))
    named = _by_name(subject, label)
    measures = as_measures([one for _, one in named])
    line = measures[0].dimension == 1
    matrix, axes = _choose_plane(plane, measures[0])
    measures = tuple(Measure(one.points @ matrix, one.masses) for one in measures)
    if len(named) > MOST_TOLD_APART and not isinstance(subject, Mapping):
        return hv.Overlay([_crowd(measures, axes, label, color or _GREY, bandwidth)])
    parts = []
    for (name, given), measure in zip(named, measures, strict=True):
        particles = isinstance(given, State)
        # HoloViews steps through a cycle for each group, also across `*`.
        naming = {"group": "Particles" if particles else "Measure", "label": name}
        tint = color or hv.Cycle([_ACCENT, *PALETTE[::-1]] if particles else list(PALETTE))
        if line:
            parts.append(_density(measure, axes, naming, tint, bandwidth))
            continue
        if contours:
            parts.append(_contours(measure, axes, naming, tint, bandwidth))
        parts.append(_cloud(measure, axes, naming, tint))
    return hv.Overlay(parts)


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


def _choose_plane(plane: Any, like: Measure) -> tuple[Floats, list[Any]]:
    """The (d, 2) matrix that projects points, and the two axes; on a line, one of each."""
    dimension, names = like.dimension, like.columns or ()
    if dimension == 1:
        return np.eye(1), [_axis(names[0]) if names else "x"]
    if isinstance(plane, list | tuple):
        plane = [names.index(at) if isinstance(at, str) and at in names else at for at in plane]
    if not is_several(plane) or (isinstance(plane, list) and str in map(type, plane)):
        columns = list(plane) if isinstance(plane, list | tuple | np.ndarray) else []
        valid = all(isinstance(at, Integral) and 0 <= int(at) < dimension for at in columns)
        if not valid or len(columns) != 2 or columns[0] == columns[1]:
            raise InputError(
                f"plane must be two different coordinates from 0 to {dimension - 1}, "
                f"or a list of measures, not {plane!r}"
            )
        usual = ["xy"[at] if dimension == 2 else f"x{at}" for at in columns]
        return np.eye(dimension)[:, columns], [
            _axis(names[at]) for at in columns
        ] if names else usual
    basis = as_measures(plane.values() if isinstance(plane, Mapping) else plane, like)
    if basis[0].dimension != dimension:
        raise InputError(f"plane has {basis[0].dimension}-D measures for a {dimension}-D subject")
    matrix, titles = principal_plane(basis)
    return matrix, [hv.Dimension(f"pc{n + 1}", label=title) for n, title in enumerate(titles)]


def _axis(name: str) -> hv.Dimension:
    return hv.Dimension(f"{name} coordinate" if name in ("mass", "size", "density", "") else name)


def _styled(element: Any, **options: Any) -> Any:
    return element.opts(backend="bokeh", hooks=[_name_axes], **options)


def _name_axes(drawn: Any, element: Any) -> None:
    """Overlaid plots share their axes, which so must name the columns of each."""
    for axis, dimension in zip((drawn.state.xaxis, drawn.state.yaxis), element.kdims, strict=False):
        if axis and dimension.label not in ("x", "y", *axis[0].axis_label.split(" or ")):
            axis[0].axis_label += f" or {dimension.label}"


def _cloud(measure: Measure, axes: list[Any], naming: dict[str, str], tint: Any) -> hv.Points:
    particles = naming["group"] == "Particles"
    shares = np.sqrt(measure.masses * len(measure)).clip(0.3, 3)
    sizes = (1.6 if particles else 1.3) * particle_radius(len(measure)) * shares
    points = hv.Points((*measure.points.T, measure.masses, sizes), axes, ["mass", "size"], **naming)
    return _styled(
        points,
        color=tint,
        size="size",
        alpha=1 if particles else 0.6,
        line_color="white" if particles and len(measure) <= 500 else None,
        line_width=0.7,
        hover_tooltips=[*(axis.label for axis in points.kdims), "mass"],
        padding=0.06,
        **_PLANE,
    )


def _contours(
    measure: Measure, axes: list[Any], naming: dict[str, str], tint: Any, bandwidth: float
) -> hv.Contours:
    # A lone point has no spread to estimate a density from.
    levels = contour_lines(measure, smoothing=bandwidth) if np.ptp(measure.points, 0).any() else []
    paths = [path for level in levels for path in level.paths]
    alpha = 0.6 if naming["group"] == "Particles" else 0.3
    lines = hv.Contours(paths, axes, **naming)
    return _styled(lines, color=tint, alpha=alpha, show_legend=False, **_PLANE)


def _density(
    measure: Measure, axes: list[Any], naming: dict[str, str], tint: Any, bandwidth: float
) -> hv.Overlay:
    path = profile(measure, smoothing=bandwidth)
    area = _styled(hv.Area(path, axes, "density", **naming), color=tint, alpha=0.16, line_alpha=0)
    # An area has no hover of its own.
    edge = hv.Curve(path, axes, "density", **naming)
    return area * _styled(edge, color=tint, line_width=2, tools=["hover"], **_CHART)


def _crowd(
    measures: Sequence[Measure], axes: list[Any], label: str, color: str, bandwidth: float
) -> Any:
    """Many measures in one colour: a thin density each, or one halftone of them all."""
    if len(axes) == 1:
        paths = [profile(measure, smoothing=bandwidth) for measure in measures]
        lines = hv.Path(paths, [*axes, "density"], label=label)
        return _styled(lines, color=color, alpha=0.6, tools=["hover"], **_CHART)
    merged = Measure(*pooled([Input(label, tuple(measures), color)], lambda points: points))
    return _cloud(merged, axes, {"group": "Crowd", "label": label}, color)


def _plan(plan: Plan, label: str, color: str | None, plane: Any) -> list[Any]:
    """On a line the two measures lie one above the other, so that the links can be seen."""
    if plan.measures is None:
        raise InputError(
            "a plan from costs has no points to draw; try hv.Image(plan.matrix.toarray())"
        )
    matrix, axes = _choose_plane(plane, plan.measures[0])
    ends = [one.points @ matrix for one in plan.measures]
    if line := len(axes) == 1:
        ends = [np.insert(points, 1, 1 - n, axis=1) for n, points in enumerate(ends)]
        axes = [*axes, hv.Dimension("end", label=" ")]
    moves = plan.matrix.tocoo()
    shown = np.argsort(-moves.data, kind="stable")[:_MOST_LINKS]
    masses = moves.data[shown]
    widths = np.sqrt(masses / masses.max()).clip(0.2) * (2 if len(shown) <= 200 else 1)
    data = (*ends[0][moves.row[shown]].T, *ends[1][moves.col[shown]].T, masses, widths)
    tips = [f"to {hv.Dimension(axis).name}" for axis in axes]
    links = hv.Segments(data, [*axes, *tips], ["mass", "width"], group="Plan")
    alpha = min(0.5, 5 / len(shown) ** 0.5)
    sheet = {name: value for name, value in _PLANE.items() if not name.startswith("legend")}
    parts = [_styled(links, color=color or _GREY, line_width="width", alpha=alpha, **sheet)]
    for name, points, measure, tint in zip(
        ("From", "To"), ends, plan.measures, PALETTE, strict=False
    ):
        naming = {"group": "Measure", "label": f"{label} {name}".strip()}
        parts.append(_cloud(Measure(points, measure.masses), axes, naming, tint))
    tall = {"data_aspect": None, "yticks": [(1, "From"), (0, "To")]} if line else {}
    return [_styled(part, **tall) for part in parts]


def _objective_curve(states: list[State], label: str, color: str | None) -> list[Any]:
    rows = [
        (one.iteration, one.objective, one.shape_objective, one.velocity_norm) for one in states
    ]
    values = ["objective", "shape_objective", "velocity_norm"]
    curve = hv.Curve(rows, "iteration", values, group="Run", label=label)
    tint = color or hv.Cycle([_ACCENT, *PALETTE])
    dots = _styled(hv.Scatter(curve), color=tint, size=5, tools=["hover"], padding=0.05)
    return [_styled(curve, color=tint, line_width=2, **_CHART), dots]
