"""A study's live panel. HoloViews draws on a worker, and the event loop only copies the result."""

import threading

import pandas as pd
import panel as pn
from bokeh.document import Document
from bokeh.models import Plot
from holoviews.plotting.bokeh import BokehRenderer

from baryflow_app.studies.study import Chart
from baryflow_app.sweep.chart import panel
from baryflow_app.toolkit.chart import chart_theme, dress

# HoloViews files every plot's options in one tree, without a lock of its own.
_DRAWING = threading.Lock()


def draw(summary: pd.DataFrame, chart: Chart, metric: str, theme: str, *, to_show: bool) -> Plot:
    """A Bokeh figure that belongs to no document yet. If not `to_show`, only its data is wanted."""
    with _DRAWING:
        # In any other mode it ignores `doc`, and files the plot for good with the process's own.
        renderer = BokehRenderer.instance(theme=chart_theme(theme), mode="server")
        figure = renderer.get_plot(panel(summary, chart, metric), doc=Document()).state
    return dress(figure, theme) if to_show else figure


class LiveFigure:
    """Shows a figure in `pane`, and then the data of later ones with the same layers."""

    def __init__(self, figure: Plot) -> None:
        figure.sizing_mode = "stretch_both"
        self._figure = figure
        self.pane = pn.pane.Bokeh(figure, sizing_mode="stretch_both", margin=0)

    def follow(self, later: Plot) -> None:
        for old, new in zip(self._figure.renderers, later.renderers, strict=True):
            old.data_source.data = dict(new.data_source.data)
            # A colour or a width that all rows share is a constant, and may have become a column.
            old.glyph.update(**new.glyph.properties_with_values(include_defaults=False))
        self._figure.x_range.update(start=later.x_range.start, end=later.x_range.end)
        self._figure.y_range.update(start=later.y_range.start, end=later.y_range.end)
