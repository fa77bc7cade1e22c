"""The Digits page: a sample of one image class, its flow, and the prototypes around it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import param

from baryflow.errors import InputError
from baryflow_app.flow.inputs import Input, input_color
from baryflow_app.flow.model import FlowModel
from baryflow_app.images.classes import ImageSample, Prototype
from baryflow_app.runtime.job import Job, Task
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import Numbers, UrlState

CLASSES = range(10)
RESOLUTIONS = (10, 20, 40, 80, 160)
MAX_IMAGES = 200
# A thumbnail cannot show more particles, and more would hold a shared worker for long.
_MAX_GALLERY_SIZE = 200


class Prototypes(param.Parameterized):
    """A row of barycenters that fills in from the background."""

    found = param.List(doc="A `Prototype` for each one asked for, or None until it is solved.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.job = Job(session)
        self._wanted: list[tuple[ImageSample, int]] = []

    def request(self, wanted: Sequence[tuple[ImageSample, int]]) -> None:
        """Ask for these samples' barycenters at these support sizes. Known ones are kept."""
        if list(wanted) == self._wanted and self.job.running:
            return
        known = dict(zip(self._wanted, self.found, strict=True))
        self._wanted = list(wanted)
        self.found = [known.get(key) for key in wanted]
        missing = [(at, *key) for at, key in enumerate(wanted) if self.found[at] is None]

        def solve(task: Task) -> Iterator[tuple[int, Prototype]]:
            for done, (position, sample, size) in enumerate(missing):
                task.progress(done, len(missing), "Averaging images")
                yield position, sample.prototype(size, task)

        if missing:
            self.job.start(solve, self._fill)
        else:
            self.job.cancel()

    def _fill(self, result: tuple[int, Prototype]) -> None:
        position, prototype = result
        self.found = [*self.found[:position], prototype, *self.found[position + 1 :]]


class Explorer(param.Parameterized):
    """`flow` averages `sample`; `gallery` has every class, and `strip` the paper's resolutions."""

    view = param.Selector(
        objects={
            "Flow": "flow",
            "Styles": "styles",
            "Resolution": "resolution",
            "Image to cloud": "cloud",
        },
        label="View",
        doc="See the flow, how the class varies, support sizes, or an image as a measure.",
    )
    collection = param.Selector(
        objects={"MNIST digits": "mnist", "Fashion-MNIST": "fashion"},
        label="Collection",
        doc="Handwritten digits, or photographs of clothes.",
    )
    label = param.Selector(default=8, objects=list(CLASSES))
    count = param.Integer(
        100, bounds=(1, MAX_IMAGES), label="Images", doc="How many images of a class to average."
    )
    draw = param.Integer(0, bounds=(0, 9999), doc="The seed of the random sample.")
    omitted = Numbers(bounds=(0, MAX_IMAGES - 1), max_length=MAX_IMAGES, integer=True)
    inspected = param.Integer(4, bounds=(0, 19), doc="The image whose conversion is shown.")
    sample = param.Parameter(doc="The `ImageSample` that the settings describe.")

    def __init__(self, session: Session, url: UrlState) -> None:
        super().__init__()
        self.flow = FlowModel(session, support_size=160, step=0.3, start="gaussian")
        self.gallery, self.strip = Prototypes(session), Prototypes(session)
        self.param.watch(self._check_omitted, "omitted")
        url.bind(self, "view", "collection", "label", images="count", sample="draw")
        url.bind(self, omit="omitted", image="inspected")
        self.flow.bind_url(url, "support_size", "step", "start", "seed")
        self.param.watch(self._update, ["collection", "label", "count", "draw", "omitted"])
        self.param.watch(self._request_prototypes, "view")
        self.flow.param.watch(self._request_prototypes, "support_size")
        self._update()

    def resample(self) -> None:
        """Draw other images."""
        self.draw = (self.draw + 1) % (self.param.draw.bounds[1] + 1)

    def toggle_image(self, position: int) -> None:
        """Leave an image out, or put it back."""
        omitted = tuple(sorted({position} ^ set(self.omitted)))
        self._require_an_image(omitted)
        self.omitted = omitted

    def _check_omitted(self, _: object) -> None:
        self._require_an_image(self.omitted)

    def _require_an_image(self, omitted: tuple[int, ...]) -> None:
        if set(omitted) >= set(range(self.count)):
            raise InputError("At least one image must stay in")

    def _update(self, *_: object) -> None:
        old = self.sample
        new = ImageSample(self.collection, self.label, self.count, self.draw)
        same_images = old is None or replace(old, count=self.count, omitted=()) == new
        omitted = tuple(sorted(set(self.omitted) & set(range(self.count))))
        if not same_images or len(omitted) == self.count:
            omitted = ()
        if omitted != self.omitted:
            self.omitted = omitted  # Which calls this method again.
            return
        self.sample = replace(new, omitted=omitted)
        inputs = [Input(new.class_name, self.sample.measures(), input_color(0))]
        if old is not None and (old.collection, old.label) == (new.collection, new.label):
            self.flow.steer_inputs(inputs)
        else:
            self.flow.inputs = inputs
            self.flow.playback.playing = True
        self._request_prototypes()

    def _request_prototypes(self, *_: object) -> None:
        samples = [replace(self.sample, label=label, omitted=()) for label in CLASSES]
        samples[self.label] = self.sample
        if self.view == "resolution":
            self.strip.request([(self.sample, size) for size in RESOLUTIONS])
        size = min(self.flow.support_size, _MAX_GALLERY_SIZE)
        self.gallery.request([(sample, size) for sample in samples])
