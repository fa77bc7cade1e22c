"""A study's sweep on a page: its controls, and a chart that fills in as results arrive."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import param
from bokeh.models import Plot

from baryflow_app.runtime.job import Job, Task
from baryflow_app.runtime.url import UrlState
from baryflow_app.studies.study import Chart, rows_as_csv, summarize
from baryflow_app.sweep.chart import legend_html
from baryflow_app.sweep.figure import LiveFigure, draw
from baryflow_app.sweep.model import Sweep
from baryflow_app.toolkit.controls import button, progress, toggle
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card, grid, row
from baryflow_app.toolkit.tabbed import tabbed
from baryflow_app.toolkit.text import Text, table

# A redraw takes processor time from the study itself.
_REDRAW_SECONDS = 1.5
_TABLE_COLUMNS = 11


class SweepView:
    """Makes the cards of a `Sweep` whose rows have one facet. `name` names the downloaded table."""

    def __init__(self, sweep: Sweep, name: str, *, columns: int = 3) -> None:
        self.sweep = sweep
        self.full_toggle = toggle(sweep.param.full)
        self._name = name
        self._panels = grid(widths=(1,) * columns, grow=True)
        self._legend, self._table = Text(), Text(look="table")
        self._figures: dict[str, LiveFigure] = {}
        self._job = Job(sweep.session)
        self._style: object = None
        self._rows: object = None
        self._busy = False
        follow(self._redraw, sweep.param.rows, sweep.param.study, sweep.session.param.theme)

    def layout(self, *settings: Any, notes: str = "") -> Element:
        """A whole tab: `settings` and `notes` on what to look for, beside the chart."""
        guide = [card("What to look for", Text(notes), grow=True)] if notes else []
        return bench([self.controls_card(*settings), *guide], [self.chart_card()], scroll=True)

    def controls_card(self, *settings: Any) -> Element:
        """Your `settings`, the switch for the whole grid, and the buttons."""
        sweep = self.sweep
        run = button("Run", "Run the sweep, or go on with it.", sweep.start, look="primary")
        save: Element = button(
            "Download CSV",
            "Save every result so far.",
            lambda: save.save(f"{self._name}.csv", rows_as_csv(sweep.rows)),
            icon="download",
        )

        def refresh() -> None:
            run.visible = not (sweep.job.running or sweep.complete)
            save.update(disabled=not sweep.rows)

        follow(refresh, sweep.job.param.running, sweep.param.complete, sweep.param.rows)
        return card("Sweep", *settings, self.full_toggle, row(run, save))

    def chart_card(self) -> Element:
        """The progress, the panels and a table of the first metric."""
        sweep = self.sweep
        caption, status = Text(look="note"), Text()

        def refresh() -> None:
            caption.show(sweep.study.caption if sweep.study else "")
            stopped = sweep.study and not (sweep.job.running or sweep.complete)
            status.show("Stopped early: these results are partial." if stopped else "")

        follow(refresh, sweep.param.study, sweep.param.complete, sweep.job.param.running)
        parts = (caption, progress(sweep.job), status, self._legend, self._panels, self._table)
        return card("Results", *parts, grow=True)

    def _redraw(self) -> None:
        sweep = self.sweep
        if self._busy or sweep.study is None:
            return
        spec, theme, rows = sweep.study.chart, sweep.session.theme, sweep.rows
        if (spec, theme) != self._style:
            # HoloViews copies the theme into a figure, so another theme needs other figures.
            self._figures, self._panels.objects = {}, []
            self._legend.show(legend_html(spec))
        elif rows is self._rows:
            return
        self._style, self._rows, self._busy = (spec, theme), rows, True
        shown = set(self._figures)

        def work(_: Task) -> Iterator[Callable[[], None]]:
            summary = summarize(rows, spec)
            yield partial(self._table.show, _first_metric_table(summary, spec))
            for metric in spec.metrics:
                if (summary["metric"] == metric).any():
                    figure = draw(summary, spec, metric, theme, to_show=metric not in shown)
                    yield partial(self._show, metric, figure)

        self._job.start(work, lambda show: show(), on_done=self._rest, on_error=self._fail)

    def _show(self, metric: str, figure: Plot) -> None:
        if metric in self._figures:
            self._figures[metric].follow(figure)
        else:
            self._figures[metric] = LiveFigure(figure)
            self._panels.objects = [one.pane for one in self._figures.values()]
        self._panels.visible = True

    def _rest(self) -> None:
        # Panels outlive a restart, since they are slow to make, but must not show its old rows.
        self._panels.visible = bool(self._rows)
        if self._rows and self.sweep.job.running:
            self.sweep.session.call_later(_REDRAW_SECONDS, self._catch_up)
        else:
            self._catch_up()

    def _catch_up(self) -> None:
        self._busy = False
        self._redraw()

    def _fail(self, message: str) -> None:
        self._busy = False
        self.sweep.session.notify(message)


def _first_metric_table(summary: pd.DataFrame, spec: Chart) -> str:
    """Means at a few evenly spread x: a row for each series, or for each metric if there is one."""
    places = summary["x"].dropna().drop_duplicates().sort_values().tolist()
    if not places:
        return ""
    shown = [
        places[at] for at in np.unique(np.linspace(0, len(places) - 1, _TABLE_COLUMNS, dtype=int))
    ]
    first, title = next(iter(spec.metrics.items()))
    if spec.series:
        summary = summary[summary["metric"] == first]
        key, names = "series", {name: name for name in (*spec.lines, *spec.baselines)}
    else:
        key, names, title = "metric", dict(spec.metrics), "Mean"
    body = []
    for value, name in names.items():
        own = summary[summary[key] == value]
        cells = [own["mean"][(own["x"] == x) | own["x"].isna()] for x in shown]
        body.append([name, *(_figure(cell.iloc[0]) if len(cell) else "–" for cell in cells)])
    return table(
        [f"{title} by {spec.x_label[0].lower()}{spec.x_label[1:]}", *(f"{x:g}" for x in shown)],
        body,
    )


def _figure(value: float) -> str:
    """Three significant digits, with their trailing zeros so that a column lines up."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:#.3g}"


class _Tab(param.Parameterized):
    view = param.Selector(
        objects={"One example": "example", "The sweep": "sweep"},
        label="View",
        doc="One live example, or the study over many settings and repetitions.",
    )


def example_and_sweep(
    url: UrlState, sweep: Sweep, example: Element, results: Callable[[], Element], intro: str
) -> Element:
    """A study's page as two tabs. `results` is built, and the sweep starts, on first opening."""
    tab = _Tab()
    url.bind(tab, "view")
    url.bind(sweep, "full")

    def start_sweep() -> Element:
        view = results()
        sweep.start()
        return view

    return tabbed(tab.param.view, {"example": lambda: example, "sweep": start_sweep}, intro)
