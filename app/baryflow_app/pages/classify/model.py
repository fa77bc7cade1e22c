"""A drawn or held-out digit, and what a trained classifier makes of it."""

import json
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import param
from numpy.typing import NDArray

import baryflow as bf
from baryflow.checks import check_points
from baryflow.classify import BarycenterClassifier
from baryflow.errors import InputError
from baryflow_app.pages.classify.handwriting import handwriting_image
from baryflow_app.runtime.backup import Backup
from baryflow_app.runtime.cache import CACHE
from baryflow_app.runtime.job import Job, Task
from baryflow_app.runtime.session import Session
from baryflow_app.studies.digits import MOST_PER_CLASS, PAPER_PER_CLASS, STYLE_SETTINGS, split
from baryflow_datasets import mnist

Points = NDArray[np.float64]

# Each method's training images a class, and its settings.
_METHODS: dict[str, tuple[int, dict[str, Any]]] = {
    "styles": (MOST_PER_CLASS, STYLE_SETTINGS),
    "paper": (PAPER_PER_CLASS, {}),
}
EXAMPLE_COUNT = 10
_MAX_STROKES = 40
# In units of the pad, whose side is 28.
_LEAST_EXTENT = 0.6


@dataclass(frozen=True, eq=False)
class Trained:
    """A fitted classifier, and the indices into `mnist()` of its training images."""

    classifier: BarycenterClassifier
    training: NDArray[np.intp]

    def members(self, prototype: int) -> NDArray[np.uint8]:
        """The images that a prototype is the barycenter of."""
        return mnist().data[self.training[self.classifier.prototype_members_[prototype]]]


@dataclass(frozen=True, eq=False)
class Match:
    """A class's nearest prototype. The optimal plan to it moves mass from `starts` to `ends`."""

    prototype: bf.Measure
    distance: float
    starts: Points
    ends: Points


@dataclass(frozen=True, eq=False)
class Reading:
    """An image, its cloud as the classifier compares it, and its match in each class."""

    image: NDArray[np.uint8]
    cloud: bf.Measure
    matches: tuple[Match, ...]

    @property
    def ranking(self) -> list[int]:
        """The classes, nearest first."""
        return sorted(range(len(self.matches)), key=lambda digit: self.matches[digit].distance)


def example_images() -> NDArray[np.uint8]:
    """One held-out image of each digit."""
    _, test = split(MOST_PER_CLASS)
    return mnist().data[test[:: len(test) // EXAMPLE_COUNT]]


def _train(method: str, task: Task) -> Trained:
    per_class, settings = _METHODS[method]
    digits, (training, _) = mnist(), split(per_class)
    classifier = BarycenterClassifier(**settings, n_jobs=1)
    message = f"Averaging {len(training):,} images"
    task.progress(0, 100, message)
    for share in classifier.staged_fit(digits.data[training], digits.labels[training]):
        task.progress(round(100 * share), 100, message)
    return Trained(classifier, training)


def _read(classifier: BarycenterClassifier, image: NDArray[np.uint8]) -> Reading:
    (cloud,), (distances,) = (
        classifier.to_measures([image]),
        classifier.prototype_distances([image]),
    )
    matches = []
    for digit in classifier.classes_:
        nearest = np.where(classifier.prototype_labels_ == digit, distances, np.inf).argmin()
        prototype = classifier.prototypes_[nearest]
        plan = next(bf.flow([cloud], init=prototype.points, n_jobs=1)).plans[0].tocoo()
        starts, ends = cloud.points[plan.col], prototype.points[plan.row]
        matches.append(Match(prototype, float(distances[nearest]), starts, ends))
    return Reading(image, cloud, tuple(matches))


def _encode_strokes(strokes: list[Points]) -> bytes:
    return json.dumps([path.tolist() for path in strokes]).encode() if strokes else b""


def _decode_strokes(content: bytes) -> list[Points]:
    return [check_points(path, "a stroke") for path in json.loads(content)]


class Recognizer(param.Parameterized):
    """Reads `strokes`, or `example` while there are none. Call `train` to begin."""

    method = param.Selector(
        objects={"Sub-prototypes": "styles", "The paper’s": "paper"},
        label="Classifier",
        doc="Several normalised barycenters a digit, or the paper’s single plain one.",
    )
    example = param.Integer(2, bounds=(-1, EXAMPLE_COUNT - 1), doc="A held-out image, or -1.")
    strokes = param.List(doc="The (n, 2) paths on the pad.")
    trained = param.Parameter(doc="The `Trained` classifier of `method`, or None until it is.")
    image = param.Array(None, doc="What is to be read, or None.")
    reading = param.Parameter(doc="The latest `Reading`, or None.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.training_job = Job(session, blank=lambda: self.trained is None)
        self._reading_job = Job(session, background=False)
        self.param.watch(self._make_image, ["example", "strokes"])
        self.param.watch(self._read_image, ["image", "trained"])
        self._make_image()
        self._backup = Backup(session, "strokes", "Your strokes", _decode_strokes, self._recover)
        self.param.watch(lambda e: self._backup.save(partial(_encode_strokes, e.new)), "strokes")

    def train(self) -> None:
        """Fit the classifier of `method`, or take it from the cache."""
        method = self.method
        key = ("digit classifier", method)
        self.training_job.cancel()
        self.param.update(reading=None, trained=CACHE.get(key))
        if self.trained is None:
            self.training_job.start(
                lambda task: CACHE.fetch(key, partial(_train, method, task)),
                partial(setattr, self, "trained"),
            )

    def add_stroke(self, path: Points) -> None:
        if len(self.strokes) >= _MAX_STROKES:
            raise InputError(f"The pad holds {_MAX_STROKES} strokes: clear it to go on")
        self.param.update(strokes=[*self.strokes, path], example=-1)

    def undo(self) -> None:
        self.strokes = self.strokes[:-1]

    def show_example(self, example: int) -> None:
        """Replace the drawing by a held-out image, or by nothing for -1."""
        self.param.update(strokes=[], example=example)

    def _recover(self, strokes: list[Points]) -> None:
        # A link that asks for an example shows that example.
        if self.example < 0:
            self.strokes = [*strokes, *self.strokes][:_MAX_STROKES]

    def _make_image(self, *_: object) -> None:
        if self.strokes and np.ptp(np.vstack(self.strokes), axis=0).max() >= _LEAST_EXTENT:
            self.image = handwriting_image(self.strokes)
        else:
            self.image = example_images()[self.example] if self.example >= 0 else None

    def _read_image(self, *_: object) -> None:
        image, trained = self.image, self.trained
        if image is None or trained is None:
            self._reading_job.cancel()
            self.reading = None
        else:
            self._reading_job.start(
                lambda _: _read(trained.classifier, image), partial(setattr, self, "reading")
            )
