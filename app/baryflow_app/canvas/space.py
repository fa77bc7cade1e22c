"""Three dimensions: the camera of a stage or a tile, and what only it can see. The third is up.

Under a camera, `Lines`, `Segments`, `Labels` and `Points` take three columns too. What has two
lies flat on the picture, where the camera's sphere reaches from -1 to 1.
"""

from dataclasses import dataclass
from itertools import combinations, product
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from baryflow_app.canvas.layers import Bounds, Layer, Lines, pack, pack_points

# The window that holds a camera's sphere.
WINDOW: Bounds = (-1.04, 1.04, -1.04, 1.04)


@dataclass(frozen=True)
class Camera:
    """Looks at a sphere from `distance` radii away, `yaw` degrees round it and `pitch` above.

    At no yaw the first axis points right. Balls cast a shadow on a `floor` at that height.
    With `globe` the sphere itself is drawn, and veils its far side. A gesture turns the view
    `gearing` times as far as usual, which a close-up needs.
    """

    centre: tuple[float, float, float] = (0, 0, 0)
    radius: float = 1
    yaw: float = 30
    pitch: float = 22
    floor: float | None = None
    distance: float = 4.5
    globe: bool = False
    gearing: float = 1

    @classmethod
    def around(cls, *clouds: ArrayLike, **options: Any) -> Self:
        """A camera that keeps these (n, 3) arrays in sight from every side."""
        points = np.vstack([np.reshape(cloud, (-1, 3)) for cloud in clouds])
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        radius = float(np.linalg.norm(points - centre, axis=1).max())
        return cls(tuple(centre.tolist()), radius or 1, **options)

    def project(self, points: ArrayLike) -> NDArray[np.float64]:
        """Where (n, 3) points appear, in the coordinates of a `Pointer`."""
        seen = (np.asarray(points, dtype=np.float64) - self.centre) @ self._axes() / self.radius
        return seen[:, :2] * self._gain(seen[:, 2:])

    def hides(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Which of (n, 3) points lie on a globe's far side."""
        return self.globe & (np.subtract(points, self.centre) @ self._axes()[:, 2] < 0)

    def shift(self, point: ArrayLike, apparent: ArrayLike) -> NDArray[np.float64]:
        """The move that makes a point appear to move so, and brings it no nearer."""
        axes = self._axes()
        near = np.subtract(point, self.centre) @ axes[:, 2:] / self.radius
        return np.asarray(axes[:, :2] @ np.asarray(apparent) * self.radius / self._gain(near))

    def _axes(self) -> NDArray[np.float64]:
        """As columns: to the right, up, and towards the eye."""
        angles = np.radians([self.yaw, self.pitch])
        (cos, level), (sin, rise) = np.cos(angles), np.sin(angles)
        right, out = [cos, sin, 0], [sin * level, -cos * level, rise]
        return np.column_stack([right, np.cross(out, right), out])

    def _gain(self, near: NDArray[np.float64]) -> NDArray[np.float64]:
        # What has strayed behind the eye must not come back upside down.
        return self.distance / np.maximum(self.distance - near, 0.2 * self.distance)


@dataclass(frozen=True, eq=False)
class Balls(Layer):
    """Spheres at (n, 3) places, which hide and shade each other, across layers too.

    `color` is one for all, or (n, 3) RGB: integers to 255, or floats to 1. `radius` is in data
    units, one for all or one for each. `shading` is how far light and shade may change a colour,
    from 0 to 1. Places, colours and radii all glide.
    """

    xyz: ArrayLike
    color: str | ArrayLike = "accent"
    radius: float | NDArray[np.float64] = 0.02
    shading: float = 1
    trail: dict[str, int] | None = None

    def __post_init__(self) -> None:
        shape = np.shape(self.xyz)
        if len(shape) != 2 or shape[1] != 3:
            raise ValueError(f"Balls must have the shape (n, 3), not {shape}.")
        if not isinstance(self.color, str) and np.shape(self.color) != shape:
            raise ValueError(f"Colours must have the shape {shape}, not {np.shape(self.color)}.")

    def _packed(self, values: dict[str, Any]) -> dict[str, Any]:
        if not isinstance(self.color, str):
            rgb = np.asarray(self.color)
            levels = rgb if rgb.dtype.kind in "iu" else np.round(255 * rgb)
            values |= {"color": None, "rgb": pack(levels.clip(0, 255), "u1")}
        values["radius"] = pack(self.radius, "<f4") if np.ndim(self.radius) else float(self.radius)
        return values | pack_points(values.pop("xyz"))


def box(low: ArrayLike, high: ArrayLike, color: str = "faint", width: float = 1) -> Lines:
    """The twelve edges between two opposite corners. Balls hide the parts behind them."""
    corners = np.array(list(product([False, True], repeat=3)))
    edges = [pair for pair in combinations(corners, 2) if (pair[0] != pair[1]).sum() == 1]
    return Lines(list(np.where(edges, high, low)), color, width)
