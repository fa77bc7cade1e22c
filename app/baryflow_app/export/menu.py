"""The Export menu of a flow: particles, history, pictures and a script."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from baryflow.io import Canvas, history_csv, history_row, measure_csv, measure_npz
from baryflow_app.canvas.stage import Axes, Stage
from baryflow_app.export import grids
from baryflow_app.export.animation import record
from baryflow_app.export.film import Film
from baryflow_app.export.picture import Printer
from baryflow_app.export.player import player_html
from baryflow_app.export.script import python_script
from baryflow_app.flow.display import Display
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.solver import solve_again
from baryflow_app.runtime.job import Job, Task
from baryflow_app.runtime.limits import APP_LIMITS
from baryflow_app.toolkit.controls import button, progress
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import menu

_ON_BINS, _AS_PICTURE = "Histogram on the bins (CSV)", "Like the input pictures (PNG)"


class ExportMenu:
    """Holds the menu in `element`. Files are made in the background, from the run as it is shown.

    A page that knows more than the flow does may set `columns`, the coordinates' names; `axes`
    and `stage`, for the pictures; and `loading`, which returns Python code that defines
    `measures`, or None. With `offer_grids` it says that the inputs are pictures or histograms.
    """

    def __init__(self, flow: FlowModel, display: Display) -> None:
        self.columns: Sequence[str] | None = None
        self.axes: Axes | None = None
        self.stage: Stage | None = None
        self._printer = Printer()
        self.loading: Callable[[], str | None] = lambda: None
        self._flow, self._display = flow, display
        files: list[tuple[str, str, str, Callable[[Task, Film], Any]]] = [
            ("Particles (CSV)", "Coordinates and mass of each particle.", ".csv", self._csv),
            ("Particles (npz)", "Points and masses as NumPy arrays.", ".npz", self._npz),
            (_ON_BINS, "The result's mass on each of the inputs' bins.", "-bins.csv", self._bins),
            (_AS_PICTURE, "The result as a picture of the inputs' size.", "-ink.png", self._ink),
            ("Objective history (CSV)", "One row for each iteration.", "-history.csv", _history),
            ("Picture (PNG)", "The frame on show.", ".png", lambda _, film: film.still()),
            ("Animation (GIF)", "The run so far, as a loop.", ".gif", lambda _, f: f.moving()),
            ("Player (HTML)", "The run so far, in a file that plays offline.", ".html", _player),
        ]
        offers = [
            (label, help, "download", partial(self._save, ending, make))
            for label, help, ending, make in files
        ]
        help = "Copy a script that reproduces the frame on show."
        offers.append(("Copy as Python", help, "copy", partial(self._copy)))
        self.actions: dict[str, Callable[[], None]] = {}
        items, bars = [], []
        for label, help, icon, start in offers:
            # A job each, so that asking for one file does not cancel another.
            job = Job(flow.session, needs_kernel=label in (_ON_BINS, _AS_PICTURE))
            self.actions[label] = partial(start, job)
            items.append(button(label, help, self.actions[label], icon=icon, look="quiet"))
            bars.append(progress(job))
        self.element: Element = menu(
            "Export", "Take the result away.", *items, *bars, self._printer, icon="download"
        )
        self._items = dict(zip(self.actions, items, strict=True))
        self.offer_grids((), bins=False)

        def enable() -> None:
            for item in items:
                item.update(disabled=flow.frame is None)

        follow(enable, flow.param.frame)

    def offer_grids(self, canvases: Sequence[Canvas], *, bins: bool) -> None:
        self._canvases = canvases
        self._items[_AS_PICTURE].visible, self._items[_ON_BINS].visible = bool(canvases), bins

    def _save(self, ending: str, make: Callable[[Task, Film], Any], job: Job) -> None:
        if self._is_ready():
            film = Film(self._flow, self._display, self.axes, self.stage)
            name = ("median" if film.shown.leg.median else "barycenter") + ending
            job.start(lambda task: make(task, film), partial(self._deliver, name, job))

    def _deliver(self, name: str, job: Job, content: bytes | dict[str, Any] | None) -> None:
        """Save a finished file, or have the browser paint an encoded picture."""
        if isinstance(content, bytes):
            self.element.save(name, content)
        elif content and name.endswith(".gif"):
            record(self._printer, job, content, partial(self._deliver, name, job))
        elif content:
            self._printer.save_png(name, content)

    def _copy(self, job: Job) -> None:
        if self._is_ready():
            script = partial(python_script, frame=self._flow.frame, loading=self.loading())
            job.start(script, self.element.copy)

    def _is_ready(self) -> bool:
        """Whether the frame on show belongs to the inputs on show."""
        flow = self._flow
        inputs = tuple(measure for one in flow.inputs for measure in one.measures)
        if flow.frame is None or flow.frame.leg.measures != inputs:
            flow.session.notify("The inputs have changed: play on, then export.")
            return False
        return True

    def _csv(self, _: Task, film: Film) -> bytes:
        return measure_csv(film.shown, self.columns)

    def _bins(self, task: Task, film: Film) -> bytes:
        state, inputs = film.shown.state or solve_again(film.shown, task), film.shown.leg.measures
        return measure_csv(grids.histogram(state, inputs, inputs[0].points[:, 0]), self.columns)

    def _ink(self, task: Task, film: Film) -> bytes:
        frame, canvas = film.shown, grids.common_canvas(self._canvases, APP_LIMITS)
        towards = "median" if frame.leg.median else "barycenter"
        options = {"weights": frame.leg.weights, "towards": towards, "n_jobs": 1}
        state = frame.state or solve_again(frame, task)
        return grids.picture_png(state, frame.leg.measures, canvas, task.on_cancel, **options)

    def _npz(self, _: Task, film: Film) -> bytes:
        return measure_npz(film.shown, self.columns)


def _history(_: Task, film: Film) -> bytes:
    return history_csv(map(history_row, film.frames))


def _player(_: Task, film: Film) -> bytes:
    return player_html(film)
