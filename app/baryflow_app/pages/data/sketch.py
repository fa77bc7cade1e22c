"""Drawing, erasing and dragging inputs on the stage."""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

import numpy as np
import param
from numpy.typing import NDArray
from scipy.spatial import KDTree

from baryflow import InputError, Measure
from baryflow.measure import FLAT, require_flat
from baryflow_app.pages.data.collection import Collection, Entry
from baryflow_app.pages.data.model import DataModel

Points = NDArray[np.float64]

# In pixels, so that the tools feel the same at any scale of the data.
_BRUSH_RADIUS, _POINT_SPACING, _ERASER_RADIUS, _GRIP_RADIUS = 8, 6, 16, 40
_LONGEST_STROKE = 20_000


class _Camera(Protocol):
    def project(self, points: Points) -> Points: ...
    def shift(self, point: Points, apparent: Points) -> Points: ...


class Sketch(param.Parameterized):
    """Turns gestures into changes of `data`. `pixel` is always a pixel's width in data units."""

    tool = param.Selector(
        objects={
            "Draw": "draw",
            "Add to": "add",
            "Erase": "erase",
            "Move": "move",
            "Follow": "follow",
        },
        label="Tool",
        doc="Draw a new input, add to the nearest, erase points, move one, or follow a particle.",
    )

    def __init__(self, data: DataModel) -> None:
        super().__init__()
        self._data = data
        # Set by the view: from where the visitor sees three dimensions, if they do.
        self.camera: Callable[[], _Camera | None] = lambda: None
        self._held: Entry | None = None
        self._grip = self._last = np.zeros(2)
        self._changed = False
        data.param.watch(self._leave_the_brush, "reframed")

    def draw(self, path: Points, pixel: float) -> None:
        """Paint a stroke, as a new input or onto the nearest one."""
        collection = self._data.collection
        if collection.entries:
            require_flat(collection.entries[0].measure, "Drawing")
        if collection.dimension != 2:
            raise InputError(f"Drawing needs 2-D inputs, and these are {collection.dimension}-D.")
        points = _painted(path, pixel)
        if self.tool == "add" and collection.entries:
            entry = min(collection.entries, key=lambda entry: self._gaps(entry, path, pixel).min())
            old = entry.measure
            points = points[_distances(points, old.points) > pixel * _POINT_SPACING / 2]
            masses = np.append(old.masses, np.full(len(points), 1 / len(old)))
            measure = Measure(
                np.vstack([old.points, points]), masses if np.ptp(old.masses) else None
            )
            self._data.change(collection.with_changed(entry.key, measure=measure))
        else:
            self._data.change(collection.with_new("Shape", Measure(points)))

    def press(self, xy: Points, pixel: float) -> None:
        self._grip = self._last = xy
        self._held, self._changed = None, False
        entries = self._data.collection.entries
        if self.tool == "move" and entries:
            gaps = [self._gaps(entry, xy[None], pixel).min() for entry in entries]
            # Inside a ring is far from its points, and is still where one would take hold of it.
            near = [
                (gap, place)
                for place, gap in enumerate(gaps)
                if gap < _GRIP_RADIUS * pixel or self._surrounds(entries[place], xy)
            ]
            self._held = entries[min(near)[1]] if near else None
        self.drag(xy, pixel)

    def drag(self, xy: Points, pixel: float) -> None:
        if self.tool == "erase":
            self._erase(np.array([self._last, xy]), pixel)
        elif self._held is not None and (xy != self._last).any():
            old = self._held.measure
            # Above two dimensions the move is along the plane on show.
            camera, seen = self.camera(), xy - self._grip
            points = old.points + (
                camera.shift(old.mean, seen) if camera else self._data.plane @ seen
            )
            moved = Measure(points, old.masses if np.ptp(old.masses) else None)
            self._apply(self._data.collection.with_changed(self._held.key, measure=moved))
        self._last = xy

    def release(self, path: Points, pixel: float) -> None:
        if self.tool == "erase":
            self._erase(path, pixel)
        else:
            self.drag(path[-1], pixel)
        self._held = None
        if self._changed:
            # Begin a run of its own from here, which a script can repeat without the gesture.
            self._data.flow.param.trigger("support_size")

    def _leave_the_brush(self, _: object) -> None:
        if self._data.collection.space is not FLAT:
            self.tool = "follow"  # The others work in a plane.
        elif self._data.collection.dimension != 2 and self.tool in ("draw", "add"):
            # Of the others, only Follow leaves a drag to orbit.
            self.tool = "follow" if self._data.display.room else "move"

    def _erase(self, path: Points, pixel: float) -> None:
        collection, entries = self._data.collection, []
        for entry in collection.entries:
            kept = self._gaps(entry, path, pixel) > _ERASER_RADIUS * pixel
            points, masses = entry.measure.points[kept], entry.measure.masses[kept]
            if kept.all():
                entries.append(entry)
            elif masses.any():
                measure = Measure(points, masses if np.ptp(masses) else None)
                entries.append(replace(entry, measure=measure))
        if tuple(entries) != collection.entries:
            self._apply(collection.with_entries(entries))

    def _apply(self, collection: Collection) -> None:
        """One gesture is one step of undo."""
        require_flat(self._data.collection.entries[0].measure, "Editing on the stage")
        self._data.change(collection, undoable=not self._changed)
        self._changed = True

    def _gaps(self, entry: Entry, path: Points, pixel: float) -> Points:
        """How far each of an input's points is drawn from `path`."""
        if entry.measure.dimension == 1:
            path = path * (1, 0)
        return _distances(self._drawn(entry), _resampled(path, pixel))

    def _drawn(self, entry: Entry) -> Points:
        camera, points = self.camera(), entry.measure.points
        return camera.project(points) if camera else points @ self._data.plane

    def _surrounds(self, entry: Entry, xy: Points) -> bool:
        drawn = self._drawn(entry)
        return bool((drawn.min(axis=0) <= xy).all() and (xy <= drawn.max(axis=0)).all())


def _distances(points: Points, others: Points) -> Points:
    return KDTree(others).query(points)[0]


def _resampled(path: Points, pixel: float) -> Points:
    """Points every two pixels or so along a polyline."""
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1)))
    stops = np.linspace(0, along[-1], int(min(along[-1] / pixel, _LONGEST_STROKE)) // 2 + 2)
    return np.column_stack([np.interp(stops, along, axis) for axis in path.T])


def _painted(path: Points, pixel: float) -> Points:
    """Evenly spread points under the brush, however slowly or often it passed."""
    spine, cell = _resampled(path, pixel) - path[0], _POINT_SPACING * pixel
    around = np.mgrid[-2:3, -2:3].reshape(2, -1).T
    cells = np.unique(np.round(spine / cell), axis=0)
    cells = np.unique((cells[:, None] + around).reshape(-1, 2), axis=0)
    # A perfect lattice would look mechanical, and make many transport plans tie.
    points = cell * (cells + np.random.default_rng(0).uniform(-0.25, 0.25, cells.shape))
    return path[0] + points[_distances(points, spine) <= _BRUSH_RADIUS * pixel]
