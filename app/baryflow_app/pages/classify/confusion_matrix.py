"""A confusion matrix whose cells open the images behind them."""

import math

import numpy as np
from numpy.typing import NDArray

from baryflow_app.canvas.gallery import Gallery, Tile
from baryflow_app.canvas.layers import Labels, Layer, Lines, Raster
from baryflow_app.canvas.stage import Pointer, Stage
from baryflow_app.images.conversion import rectangle
from baryflow_app.pages.classify.study_results import DIGITS, Confusion
from baryflow_app.studies.digits import METRICS
from baryflow_app.toolkit.controls import button, progress, segments, select
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card
from baryflow_app.toolkit.text import Text, table

# The cell of a written digit w read as r is centred on (r, -w).
_EDGES = (-0.5, DIGITS - 0.5, 0.5 - DIGITS, 0.5)
_WINDOW = (-2.1, DIGITS - 0.3, 0.3 - DIGITS, 1.6)
# Errors are shaded against this count whatever the method, so that methods compare at a glance.
_MANY_ERRORS = 60
_LISTED_MISTAKES = 12


def confusion_view(confusion: Confusion) -> Element:
    """A whole tab: the method and its scores, the matrix, and the chosen cell's images."""
    return bench(_method_cards(confusion), [_matrix_card(confusion)], [_images_card(confusion)])


def _method_cards(confusion: Confusion) -> tuple[Element, Element]:
    sweep, settings = confusion.sweep, confusion.param
    sizes, scores = segments(settings.support_size), Text(look="table")
    resume = button("Run", "Go on with the study.", sweep.start, look="primary")
    worst = Text(look="table")

    def refresh() -> None:
        row = confusion.row
        sizes.visible = confusion.method == "paper"
        resume.visible = not (sweep.job.running or sweep.complete)
        figures = [f"{row[metric]:.3f}" if row else "–" for metric in METRICS]
        scores.show(table(list(METRICS.values()), [figures]))
        worst.show(_worst_table(confusion.matrix) if row else "")

    follow(refresh, settings.row, settings.method, sweep.job.param.running, sweep.param.complete)
    return (
        card("", select(settings.method), sizes, scores, progress(sweep.job), resume),
        card("Commonest mistakes", worst, grow=True),
    )


def _worst_table(matrix: NDArray[np.intp]) -> str:
    errors = np.where(np.eye(DIGITS), 0, matrix)
    cells = np.argsort(-errors, axis=None, kind="stable")[:_LISTED_MISTAKES]
    rows = [(*divmod(cell, DIGITS), errors.flat[cell]) for cell in cells if errors.flat[cell]]
    return table(["Written", "Read as", "Images"], rows)


def _frame_layers() -> list[Layer]:
    digits, names = range(DIGITS), [str(digit) for digit in range(DIGITS)]
    cells = [rectangle(x - 0.5, x + 0.5, -y - 0.5, -y + 0.5) for x in digits for y in digits]
    return [
        Lines(cells, "grid", 1, depth=3),
        Labels([(x, 0.85) for x in digits], names),
        Labels([(-0.85, -y) for y in digits], names),
        Labels([(4.5, 1.35)], ["Read as"]),
        Labels([(-1.1, -4.5)], ["Written"], align="right"),
    ]


def _count_layers(matrix: NDArray[np.intp]) -> list[Layer]:
    right = np.diag(matrix.diagonal())
    rows, columns = np.nonzero(matrix)
    counts = [str(count) for count in matrix[rows, columns]]
    return [
        Raster(right, "accent", _EDGES, peak=matrix[0].sum(), opacity=0.4, depth=1),
        Raster(np.sqrt((matrix - right) / _MANY_ERRORS), "danger", _EDGES, 1, opacity=0.5, depth=1),
        Labels(np.column_stack([columns, -rows]), counts, "ink", halo=False),
    ]


def _matrix_card(confusion: Confusion) -> Element:
    stage = Stage("Confusion matrix", _WINDOW, help="Click a cell to see its images.")
    stage.draw(frame=_frame_layers())

    def pick(pointer: Pointer) -> None:
        read, written = round(pointer.xy[0]), round(-pointer.xy[1])
        if 0 <= read < DIGITS and 0 <= written < DIGITS:
            confusion.param.update(written=written, read=read)

    def show_cell() -> None:
        x, y = confusion.read, -confusion.written
        stage.draw(cell=Lines([rectangle(x - 0.5, x + 0.5, y - 0.5, y + 0.5)], "ink", 2, depth=6))

    def show_counts() -> None:
        waiting = Labels([(4.5, -4.5)], ["Not computed yet"])
        stage.draw(counts=_count_layers(confusion.matrix) if confusion.row else waiting)

    stage.listen("click", pick)
    follow(show_counts, confusion.param.row)
    follow(show_cell, confusion.param.written, confusion.param.read)
    hint = Text("Click a cell to see its images.", look="note")
    return card("Confusion matrix", stage, aside=[hint], grow=True)


def _images_card(confusion: Confusion) -> Element:
    gallery, note = Gallery("Images in the cell", columns=5, dense=True), Text(look="note")
    settings = confusion.param

    def refresh() -> None:
        images = confusion.images if confusion.row else np.empty(0)
        gallery.update(columns=max(4, math.ceil(math.sqrt(len(images) / 1.5))))
        gallery.show([Tile("", [Raster(image)]) for image in images])
        counted = f"{len(images) or 'No'} image{'s' * (len(images) != 1)}"
        summary = f"{counted} of the digit {confusion.written} read as {confusion.read}."
        note.show(summary if confusion.row else "")

    follow(refresh, settings.row, settings.written, settings.read)
    return card("", segments(settings.written), segments(settings.read), note, gallery, grow=True)
