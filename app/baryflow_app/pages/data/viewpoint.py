"""How inputs of more than two dimensions are seen. The flow itself uses every dimension."""

import numpy as np
import param
from numpy.typing import NDArray

from baryflow_app.flow.display import Room
from baryflow_app.flow.projection import principal_plane
from baryflow_app.pages.data.collection import Collection
from baryflow_app.runtime.limits import APP_LIMITS

_FLAT_VIEWS = {"PCA": "pca", "Two columns": "columns"}

# In multiplications: what copying a value costs, and what takes about a millisecond.
_WORK_A_VALUE, _QUICK_WORK = 100, 1e7


class Viewpoint(param.Parameterized):
    """Three dimensions as they are, two columns, or the plane in which the inputs vary most."""

    view = param.Selector(
        objects={"3-D": "space", **_FLAT_VIEWS},
        label="View",
        doc="Orbit the points, or draw their first two principal components or two columns.",
    )
    flat_view = param.Selector(
        objects=_FLAT_VIEWS,
        label="View",
        doc="Draw the first two principal components, or two columns. The solve uses them all.",
    )
    yaw = param.Number(30.0, bounds=(-180, 180))
    pitch = param.Number(22.0, bounds=(-90, 90))
    x = param.Selector(
        default=0,
        objects=list(range(APP_LIMITS.dimension)),
        label="Across",
        doc="The column on the horizontal axis.",
    )
    y = param.Selector(
        default=1,
        objects=list(range(APP_LIMITS.dimension)),
        label="Up",
        doc="The column on the vertical axis.",
    )

    def __init__(self) -> None:
        super().__init__()
        self._home: tuple[float, float] | None = None
        self.param.watch(self._follow_view, "view")
        self.param.watch(self._follow_flat_view, "flat_view")

    def _follow_view(self, _: object) -> None:
        """`flat_view` is the control for more than three dimensions, where "space" means PCA."""
        self.flat_view = "columns" if self.view == "columns" else "pca"

    def _follow_flat_view(self, _: object) -> None:
        if (self.flat_view == "columns") != (self.view == "columns"):
            self.view = self.flat_view

    def room(self, collection: Collection) -> Room | None:
        """The box in which to orbit these inputs, if they are seen that way."""
        if collection.dimension != 3 or self.view != "space" or not collection.entries:
            return None
        points = np.vstack([entry.measure.points for entry in collection.entries])
        return Room(points.min(axis=0), points.max(axis=0), collection.columns)

    def face(self, yaw: float, pitch: float) -> None:
        """Turn to a new camera's own angles. Those of a link hold for the first camera."""
        usual = self.param.yaw.default, self.param.pitch.default
        if (self.yaw, self.pitch) == usual or self._home not in (None, (yaw, pitch)):
            self.param.update(yaw=yaw, pitch=pitch)
        self._home = yaw, pitch

    def offer(self, columns: tuple[str, ...]) -> None:
        """Let the visitor choose among these columns."""
        choices = {f"{axis + 1}. {name}": axis for axis, name in enumerate(columns)}
        self.param.x.objects = self.param.y.objects = choices
        if max(self.x, self.y) >= len(columns):
            self.param.update(x=0, y=1)

    def is_slow(self, collection: Collection) -> bool:
        """Whether `plane` would hold up the event loop."""
        points, dimension = (
            sum(len(one.measure) for one in collection.entries),
            collection.dimension,
        )
        work = dimension * (points + dimension) * max(dimension, _WORK_A_VALUE)
        return dimension > 2 and self.view != "columns" and work > _QUICK_WORK

    def plane(self, collection: Collection) -> tuple[NDArray[np.float64], tuple[str, str]]:
        """The (d, 2) matrix that projects the points, and the titles of its two axes."""
        dimension, columns = collection.dimension, collection.columns
        if dimension == 1:
            return np.array([[1.0, 0.0]]), (columns[0], "Density")
        if dimension > 2 and self.view != "columns":
            return principal_plane([entry.measure for entry in collection.entries])
        x, y = (self.x, self.y) if dimension > 2 else (0, 1)
        return np.eye(dimension)[:, [x, y]], (columns[x], columns[y])
