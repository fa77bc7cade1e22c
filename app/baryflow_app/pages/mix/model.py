"""Three shapes at the corners of a triangle, and their barycenter at a point inside it."""

from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import param
from numpy.typing import NDArray
from PIL import Image

import baryflow as bf
from baryflow.errors import InputError
from baryflow.measure import foreground_points
from baryflow_app.blend import geometry
from baryflow_app.flow.inputs import Input, input_color
from baryflow_app.flow.model import FlowModel
from baryflow_app.images.classes import ImageSample
from baryflow_app.runtime.cache import CACHE
from baryflow_app.runtime.job import Job, Task
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_datasets.shapes import SHAPES, shape

Points = NDArray[np.float64]

CORNER_NAMES = ("top", "left", "right")
_SIDE = 5
CORNERS = _SIDE * geometry.CORNERS[3]
GROUPS = {
    "Handwritten digits": [f"digit-{label}" for label in range(10)],
    "Digit prototypes": [f"mnist-{label}" for label in range(10)],
    "Clothes prototypes": [f"fashion-{label}" for label in range(10)],
    "Shapes": [f"shape-{name}" for name in SHAPES],
}
SOURCES = [source for group in GROUPS.values() for source in group]

_PROTOTYPE_IMAGES, _PROTOTYPE_SIZE = 30, 300
_MAP_DIVISIONS, _MAP_SIZE = 6, 100


def source_name(source: str) -> str:
    """What to call one of `SOURCES`."""
    kind, _, item = source.partition("-")
    if kind == "fashion":
        return ImageSample(kind, int(item), 1).class_name
    if kind == "shape":
        return f"Letter {item}" if item.isupper() else item.capitalize()
    return f"Digit {item}" if kind == "digit" else f"Prototype {item}"


def source_points(source: str, task: Task) -> Points:
    """One of `SOURCES`, centred, and scaled to reach the unit circle."""
    kind, _, item = source.partition("-")
    if kind == "shape":
        points = shape(item, noise=0.04)
    elif kind == "digit":
        images = ImageSample("mnist", int(item), 100).images()
        most_typical = np.square(images - images.mean(axis=0)).sum(axis=(1, 2)).argmin()
        # Enlarged first, so that particles fill the strokes rather than pile up on few pixels.
        image = Image.fromarray(images[most_typical])
        points = foreground_points(np.asarray(image.resize((56, 56), Image.Resampling.BICUBIC)))
    else:
        points = (
            ImageSample(kind, int(item), _PROTOTYPE_IMAGES).prototype(_PROTOTYPE_SIZE, task).points
        )
    points = points - points.mean(axis=0)
    return points / np.linalg.norm(points, axis=1).max()


def _solve_map(measures: Sequence[bf.Measure], task: Task) -> list[Points]:
    """The barycenters at a lattice of weights, each continued from the last."""
    run = bf.flow(measures, _MAP_SIZE, accelerate=True, n_jobs=1)
    task.on_cancel(run.cancel)
    barycenters = []
    for top in range(_MAP_DIVISIONS + 1):
        for left in range(_MAP_DIVISIONS + 1 - top):
            run.steer(weights=(top, left, _MAP_DIVISIONS - top - left))
            barycenters.append(deque(run, maxlen=1)[0].points)
    return barycenters


def _corner(default: str) -> param.Selector:
    return param.Selector(default=default, objects=SOURCES)


class Mix(param.Parameterized):
    """The inputs of `flow` lie on `CORNERS`, so their barycenter lies at the point chosen."""

    top, left, right = _corner("digit-3"), _corner("digit-8"), _corner("shape-ring")
    editing = param.Selector(objects=list(CORNER_NAMES), doc="The corner that `choose` replaces.")
    density = param.Boolean(label="Density", doc="Show contours of the particles’ density.")
    clouds = param.Dict({}, doc="The points of those `SOURCES` that are ready.")
    map = param.List(doc="Small barycenters all over the triangle, once they are solved.")

    def __init__(self, session: Session, url: UrlState) -> None:
        super().__init__()
        self.flow = FlowModel(session, animate=False, support_size=200)
        self.flow.param.support_size.bounds = (1, 600)
        self.flow.param.watch(self._check_weights, "weights")
        url.bind(self, *CORNER_NAMES, "density")
        self.flow.bind_url(url, "support_size", "weights")
        self.catalogue_job, self._map_job = Job(session), Job(session)
        self._corner_job = Job(session, background=False)
        self.param.watch(self._load_corners, list(CORNER_NAMES))
        self._load_corners()
        self.catalogue_job.start(_load_catalogue, self._add_clouds)

    @property
    def sources(self) -> tuple[str, ...]:
        return self.top, self.left, self.right

    @property
    def shares(self) -> Points:
        """The three weights, summing to one."""
        weights = np.array(self.flow.weights or (1.0, 1.0, 1.0))
        return weights / weights.sum()

    def choose(self, source: str) -> None:
        """Put one of `SOURCES` at the corner being edited."""
        setattr(self, self.editing, source)

    def move_to(self, place: Points) -> None:
        """Take the weights of a point, or of the nearest one if it is outside the triangle."""
        self.flow.weights = geometry.weights_at(place / _SIDE, len(CORNERS))

    def _check_weights(self, event: param.parameterized.Event) -> None:
        if event.new and (len(event.new) != len(CORNERS) or not any(event.new)):
            raise InputError("expected three weights, not all zero")

    def _add_clouds(self, clouds: dict[str, Points]) -> None:
        self.clouds = self.clouds | clouds

    def _load_corners(self, *_: object) -> None:
        sources = self.sources
        self._corner_job.start(
            lambda task: {source: source_points(source, task) for source in sources},
            self._place_corners,
        )

    def _place_corners(self, clouds: dict[str, Points]) -> None:
        self._add_clouds(clouds)
        measures = [
            bf.Measure(clouds[source] + corner)
            for source, corner in zip(self.sources, CORNERS, strict=True)
        ]
        self.flow.steer_inputs(
            [
                Input(source_name(source), (measure,), input_color(position))
                for position, (source, measure) in enumerate(
                    zip(self.sources, measures, strict=True)
                )
            ]
        )
        self.map, key = [], ("mix map", self.sources)
        self._map_job.start(
            lambda task: CACHE.fetch(key, partial(_solve_map, measures, task)),
            partial(setattr, self, "map"),
        )


def _load_catalogue(task: Task) -> Iterator[dict[str, Points]]:
    quick = [source for source in SOURCES if source.startswith(("digit", "shape"))]
    yield {source: source_points(source, task) for source in quick}
    prototypes = [source for source in SOURCES if source not in quick]
    for done, source in enumerate(prototypes):
        task.progress(done, len(prototypes), "Averaging images")
        yield {source: source_points(source, task)}
