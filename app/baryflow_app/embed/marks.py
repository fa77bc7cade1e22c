"""What every plot is made of: its sheet, its axes and its dots."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np

from baryflow import InputError, Measure
from baryflow.checks import Floats
from baryflow.measure import as_measures, is_several
from baryflow_app.flow.clouds import particle_radius
from baryflow_app.flow.projection import principal_plane
from baryflow_app.toolkit.theme import THEMES

ACCENT, GREY = THEMES["light"]["accent"], THEMES["light"]["muted"]
# Two fit side by side in JupyterLab in a window of 1,200 pixels. The title would otherwise name
# the group, which is only there to choose colours.
_SHEET = {"frame_width": 300, "frame_height": 280, "title": ""}
PLANE = _SHEET | {
    "data_aspect": 1,
    # A cloud may fill any corner, so its legend goes outside.
    "legend_position": "top",
    "legend_cols": 4,
    "legend_offset": (0, 10),
    # HoloViews calls such a plot fixed, and Bokeh then warns that only its frame has a size.
    "backend_opts": {"plot.sizing_mode": None},
}
CHART = _SHEET | {"show_grid": True}


def choose_plane(plane: Any, like: Measure) -> tuple[Floats, list[Any]]:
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


def styled(element: Any, **options: Any) -> Any:
    return element.opts(backend="bokeh", hooks=[_name_axes], **options)


def _name_axes(drawn: Any, element: Any) -> None:
    """Overlaid plots share their axes, which so must name the columns of each."""
    for axis, dimension in zip((drawn.state.xaxis, drawn.state.yaxis), element.kdims, strict=False):
        if axis and dimension.label not in ("x", "y", *axis[0].axis_label.split(" or ")):
            axis[0].axis_label += f" or {dimension.label}"


def cloud(
    measure: Measure, axes: list[Any], naming: dict[str, str], tint: Any, **readings: Floats
) -> hv.Points:
    """`readings` are what hovering shows, if the axes are not the coordinates."""
    particles = naming["group"] == "Particles"
    shares = np.sqrt(measure.masses * len(measure)).clip(0.3, 3)
    sizes = (1.6 if particles else 1.3) * particle_radius(len(measure)) * shares
    data = (*measure.points.T, measure.masses, sizes, *readings.values())
    points = hv.Points(data, axes, ["mass", "size", *readings], **naming)
    return styled(
        points,
        color=tint,
        size="size",
        alpha=1 if particles else 0.6,
        line_color="white" if particles and len(measure) <= 500 else None,
        line_width=0.7,
        hover_tooltips=[*(readings or (axis.label for axis in points.kdims)), "mass"],
        padding=0.06,
        **PLANE,
    )
