"""What the digits study's results say: its confusion matrices, and which method wins."""

from collections.abc import Sequence

import numpy as np
import param
from numpy.typing import NDArray

from baryflow_app.studies import digits
from baryflow_app.studies.study import Row
from baryflow_app.sweep.model import Sweep
from baryflow_datasets import mnist

DIGITS = 10


class Confusion(param.Parameterized):
    """One method's results in the digits sweep, and one cell of its confusion matrix."""

    method = param.Selector(
        objects={name: key for key, name in digits.METHODS.items()},
        label="Method",
        doc="Whose predictions to show. All are scored on the same 2,500 images.",
    )
    support_size = param.Selector(
        default=40,
        objects=list(digits.QUICK_SIZES),
        label="Particles",
        doc="The support size m of the paper’s barycenters.",
    )
    written = param.Selector(
        default=4, objects=list(range(DIGITS)), label="Written", doc="The digit that was meant."
    )
    read = param.Selector(
        default=9, objects=list(range(DIGITS)), label="Read as", doc="The digit predicted."
    )
    row = param.Parameter(doc="The method's row of the study, or None until it is computed.")

    def __init__(self, sweep: Sweep) -> None:
        super().__init__()
        self.sweep = sweep
        _, self._test = digits.split(digits.PAPER_PER_CLASS)
        self._truth = mnist().labels[self._test]
        sweep.param.watch(self._find_row, "rows")
        self.param.watch(self._find_row, ["method", "support_size"])
        self._find_row()

    @property
    def matrix(self) -> NDArray[np.intp]:
        """How many images of each digit (row) were read as each digit (column)."""
        cells = DIGITS * self._truth + self.row["_predictions"]
        return np.bincount(cells, minlength=DIGITS**2).reshape(DIGITS, DIGITS)

    @property
    def images(self) -> NDArray[np.uint8]:
        """The test images behind the chosen cell."""
        inside = (self._truth == self.written) & (self.row["_predictions"] == self.read)
        return mnist().data[self._test[inside]]

    def _find_row(self, *_: object) -> None:
        rows = (row for row in self.sweep.rows if row["method"] == digits.METHODS[self.method])
        found = next(
            (row for row in rows if row["support_size"] in (None, self.support_size)), None
        )
        if found is not self.row:
            self.row = found


def findings(rows: Sequence[Row]) -> list[tuple[str, str]]:
    """A headline and its evidence for each comparison whose results are in."""
    best: dict[str, float] = {}
    for row in rows:
        best[row["method"]] = max(row["accuracy"], best.get(row["method"], 0))
    found = []
    for ours, theirs, subject, rival, evidence in _COMPARISONS:
        if ours in best and theirs in best:
            gap = best[ours] - best[theirs]
            verb = "beats" if gap > 0 else "loses to" if gap < 0 else "ties with"
            found.append((f"{subject} {verb} {rival}.", evidence.format(best[ours], best[theirs])))
    return found


_COMPARISONS = (
    (
        digits.PAPER,
        digits.PIXEL_MEAN,
        "The paper’s method",
        "the pixel mean",
        "At its best support size it reads {:.1%} of the images, against {:.1%}. W₂ charges for "
        "a slant or a shift as it does for another shape.",
    ),
    (
        digits.PAPER,
        digits.PIXEL_NEIGHBOUR,
        "It",
        "pixel 1-NN",
        "{:.1%} against {:.1%}. One prototype has to stand for every way of writing a digit.",
    ),
    (
        digits.NORMALIZED,
        digits.PAPER,
        "Normalising",
        "the paper’s method",
        "{:.1%} against {:.1%}, by centring, deskewing and scaling each cloud.",
    ),
    (
        digits.STYLES,
        digits.PIXEL_NEIGHBOUR_ALL,
        "A barycenter for each style",
        "pixel 1-NN",
        "{:.1%} against {:.1%}, both trained on the same 250 images a class.",
    ),
)
