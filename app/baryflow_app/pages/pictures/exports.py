"""The Export menu of both views. Its files are made in the background, from exact results."""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from baryflow_app.blend.geometry import Floats
from baryflow_app.blend.solving import Estimate, Problem
from baryflow_app.export.picture import Printer
from baryflow_app.pages.pictures.model import PictureBlend
from baryflow_app.runtime.job import Job, Task
from baryflow_app.toolkit.controls import button, progress
from baryflow_app.toolkit.element import Element
from baryflow_app.toolkit.layout import column, menu

# A name, with the content or with an encoded picture for the browser to paint.
File = tuple[str, bytes | dict[str, Any]]
Maker = Callable[[Task], Iterator[File | None]]


@dataclass(frozen=True)
class Export:
    """`prepare` reads the settings, and gives the work that yields None until it has the file."""

    label: str
    help: str
    prepare: Callable[[], Maker]


def exactly(problem: Problem, shares: Floats) -> Generator[None, None, Estimate]:
    """The exact barycenter, with a None for each turn that it takes."""
    turns = problem.approach(shares)
    while True:
        try:
            next(turns)
        except StopIteration as end:
            return end.value
        yield None


def weights_text(titles: Sequence[str], shares: Floats) -> str:
    return " · ".join(f"{title} {share:.0%}" for title, share in zip(titles, shares, strict=True))


class Exporter:
    """Holds the `menu`, and the `bars` of the files under way."""

    def __init__(self, model: PictureBlend) -> None:
        self._model, self._printer = model, Printer()
        self._jobs: dict[str, Job] = {}
        self.menu: Element = menu("Export", "Take the result away.", icon="download")
        self.bars = column(self._printer)
        self.bars.update(look="column flush exporting")

    def offer(self, exports: Sequence[Export]) -> None:
        self.menu.objects = [
            button(one.label, one.help, partial(self.save, one), icon="download", look="quiet")
            for one in exports
        ]

    def save(self, export: Export) -> None:
        if self._model.blend.problem is None:
            self._model.session.notify("There is no barycenter to export yet.")
            return
        # A job each, so that asking for one file does not cancel another.
        if export.label not in self._jobs:
            self._jobs[export.label] = Job(self._model.session)
            self.bars.objects = [*self.bars.objects, progress(self._jobs[export.label])]
        self._jobs[export.label].start(export.prepare(), self._deliver)

    def _deliver(self, file: File | None) -> None:
        if file is None:
            return
        name, content = file
        if isinstance(content, bytes):
            self.menu.save(name, content)
        else:
            self._printer.save_png(name, content)
