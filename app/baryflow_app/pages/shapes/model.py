"""Which solids are blended, and the visitor's own among them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import param

from baryflow import InputError, Measure
from baryflow_app.blend.model import Blend
from baryflow_app.blend.solving import Problem
from baryflow_app.blend.tour import Tour, weight_stops
from baryflow_app.pages.shapes.meshes import MESH_KEYS, Mesh, read_backup, read_mesh, write_backup
from baryflow_app.runtime.backup import Backup
from baryflow_app.runtime.cache import CACHE
from baryflow_app.runtime.job import Job
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_datasets.solids import SOLIDS, solid

THUMBNAIL_SIZE = 1000


def solid_measure(name: str, size: int) -> Measure:
    """One of our solids, made once for all visitors."""
    return CACHE.fetch(("solid", name, size), lambda: Measure(solid(name, size)))


def warm_up() -> Iterator[object]:
    """Fill the cache with what a visit to the bare page asks for, one short turn at a time."""
    size, measures = Shapes.particles, []
    for name in Shapes.solids.split(","):
        measures.append(solid_measure(name, size))
        yield None
    for name in SOLIDS:
        yield solid_measure(name, THUMBNAIL_SIZE)
    problem = Problem(tuple(measures), size)
    for stop in weight_stops(len(measures)):
        yield from problem.approach(np.array(stop))


@dataclass(frozen=True, eq=False)
class Shape:
    """An input. `key` is its name in the URL."""

    key: str
    name: str
    measure: Measure


class Shapes(param.Parameterized):
    """Loads `blend` with the solids named in `solids`.

    Each has as many points as the barycenter has particles, so that all the weight on one gives
    back that very solid.
    """

    solids = param.String("knot,torus,cube", doc="Two to four keys of solids or of meshes.")
    count = param.Selector(
        default=3, objects=[2, 3, 4], label="Solids", doc="How many solids are blended."
    )
    particles = param.Integer(
        3000,
        bounds=(100, 6000),
        label="Particles",
        doc="The number of points in each solid and in the barycenter. More take longer to settle.",
    )
    fit = param.Boolean(
        True,
        label="Centre and scale",
        doc="Move each of your shapes to the middle, and make it as large as the solids.",
    )
    up = param.Selector(
        objects={"z up": "z", "y up": "y"},
        label="Upright axis",
        doc="Which axis of your files points up. Change it if a shape lies on its back.",
    )
    editing = param.Integer(0, doc="The input that the next choice replaces.")
    meshes = param.Dict({}, doc="The visitor's own, by key.")
    inputs = param.List(doc="The `Shape`s in the blend.")
    shelf = param.Dict({}, doc="A small `Shape` for each key that can be chosen.")
    remarks = param.String(doc="What the reader noted of the last files.")
    error = param.String(doc="Why files were refused.")

    def __init__(self, session: Session, url: UrlState) -> None:
        super().__init__()
        self.blend = blend = Blend(session)
        self.tour = Tour(
            blend,
            lambda: weight_stops(self.count),
            lambda: tuple(blend.shares_of(self.count).tolist()),
            partial(setattr, blend, "weights"),
        )
        self.job, self._shelf_job = (Job(session, blank=lambda: True) for _ in range(2))
        self.reading_job = Job(session)
        self._unread: list[tuple[str, bytes]] = []
        self.param.watch(self._check_solids, "solids")
        url.bind(self, "solids", "fit", "up", m="particles")
        self.tour.param.watch(self._check_weights, "paused_at")
        url.bind(self.tour, weights="paused_at")
        self.param.watch(self._recount, "count")
        self.param.watch(self._load, ["solids", "particles", "fit", "up", "meshes"])
        self.param.watch(self._stock_shelf, ["up", "meshes"])
        self._wanted: object = None
        self._load()
        self._stock_shelf()
        self.backup = Backup(session, "shapes", "Your shapes", read_backup, self._restore)

    @property
    def keys(self) -> list[str]:
        """The keys in `solids`. One of our solids stands in for a mesh that this tab lacks."""
        named = self.solids.split(",")
        spare = (name for name in SOLIDS if name not in named)
        return [key if key in SOLIDS or key in self.meshes else next(spare) for key in named]

    def pause(self) -> None:
        """Stop the tour at the picture on show."""
        if self.tour.playing:
            self.tour.toggle()

    def choose(self, key: str) -> None:
        """Put a solid or a mesh in the place being edited."""
        keys = self.keys
        keys[self.editing] = key
        self.solids = ",".join(keys)

    def add_files(self, files: list[tuple[str, bytes]]) -> None:
        """Read files in the background, and put each in the blend. A bad one costs no other."""
        if not self.reading_job.running:
            self._unread = []  # What a cancelled reading left.
        if len(self.meshes) + len(self._unread) + len(files) > len(MESH_KEYS):
            raise InputError(f"This page keeps {len(MESH_KEYS)} of your shapes. Remove one first.")
        self.param.update(error="", remarks="")
        self._unread += files
        if not self.reading_job.running:
            self._read_next()

    def remove(self, key: str) -> None:
        """Forget a mesh. One of our solids takes its place."""
        with param.parameterized.batch_call_watchers(self):
            self.meshes = {other: mesh for other, mesh in self.meshes.items() if other != key}
            self.param.update(solids=",".join(self.keys), error="", remarks="")
        self.backup.save(partial(write_backup, self.meshes))

    def _check_solids(self, _: object) -> None:
        named = self.solids.split(",")
        if len(named) not in self.param.count.objects or set(named) - {*SOLIDS, *MESH_KEYS}:
            raise InputError(f"expected two to four of {', '.join(SOLIDS)}")
        self.param.update(count=len(named), editing=min(self.editing, len(named) - 1))
        if len(self.tour.paused_at) not in (0, self.count):
            self.tour.paused_at = (1.0,) * self.count

    def _check_weights(self, _: object) -> None:
        if len(self.tour.paused_at) not in (0, self.count):
            self.blend.weights = ()
            raise InputError(f"expected {self.count} numbers, one for each solid")

    def _recount(self, _: object) -> None:
        if self.count != len(keys := self.keys):
            keys += [name for name in SOLIDS if name not in keys]
            self.solids = ",".join(keys[: self.count])

    def _read_next(self) -> None:
        if self._unread:
            file, content = self._unread[0]
            self.reading_job.start(
                lambda _: read_mesh(file, content), self._take, on_error=self._refuse
            )

    def _take(self, reading: tuple[Mesh, tuple[str, ...]]) -> None:
        mesh, notes = reading
        free = [key for key in MESH_KEYS if key not in self.meshes]
        if not free:
            self._refuse(f"{mesh.name}: there is no room for it. Remove a shape first.")
            return
        keys = self.keys
        # Files take the places of our solids, from the one being edited on.
        places = [*range(self.editing, len(keys)), *range(self.editing)]
        place = next((at for at in places if keys[at] in SOLIDS), len(keys))
        keys[place : place + 1] = [free[0]]
        self.param.update(
            meshes=self.meshes | {free[0]: mesh},
            solids=",".join(keys[: len(MESH_KEYS)]),
            remarks=" ".join([self.remarks, f"{mesh.name}:", *notes]) if notes else self.remarks,
        )
        self.backup.save(partial(write_backup, self.meshes))
        del self._unread[0]
        self._read_next()

    def _refuse(self, reason: str) -> None:
        self.error = f"{self.error} {reason}".strip()
        del self._unread[0]
        self._read_next()

    def _restore(self, meshes: dict[str, Mesh]) -> None:
        # Files may have been dropped before the tab answered.
        free = [key for key in MESH_KEYS if key not in meshes and key not in self.meshes]
        displaced = [mesh for key, mesh in meshes.items() if key in self.meshes]
        self.meshes = meshes | self.meshes | dict(zip(free, displaced, strict=False))
        self.backup.save(partial(write_backup, self.meshes))

    def _load(self, *_: object) -> None:
        keys, size = self.keys, self.particles
        meshes = {key: self.meshes[key] for key in keys if key in self.meshes}
        wanted = (keys, size, meshes, meshes and (self.fit, self.up))
        if wanted == self._wanted:
            return
        self._wanted = wanted
        make = partial(_shape, meshes=meshes, size=size, fit=self.fit, up=self.up)

        def finish(shapes: list[Shape]) -> None:
            self.inputs = shapes
            self.blend.load([shape.measure for shape in shapes], size)

        self.blend.clear()
        _make_each(self.job, map(make, keys), finish)

    def _stock_shelf(self, *_: object) -> None:
        keys = [*SOLIDS, *sorted(self.meshes)]
        make = partial(_shape, meshes=self.meshes, size=THUMBNAIL_SIZE, fit=True, up=self.up)
        _make_each(
            self._shelf_job,
            map(make, keys),
            lambda shapes: self.param.update(shelf={shape.key: shape for shape in shapes}),
        )


def _make_each(job: Job, making: Iterator[Shape], then: Callable[[list[Shape]], object]) -> None:
    """One shape a turn, so that the worker is shared in between."""
    shapes: list[Shape] = []
    job.start(lambda _: (shape for shape in making), shapes.append, on_done=lambda: then(shapes))


def _shape(key: str, *, meshes: Mapping[str, Mesh], size: int, fit: bool, up: str) -> Shape:
    if key in meshes:
        return Shape(key, meshes[key].name, meshes[key].measure(size, fit=fit, up=up))
    return Shape(key, key.capitalize(), solid_measure(key, size))
