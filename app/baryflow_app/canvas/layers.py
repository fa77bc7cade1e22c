"""What a stage or a gallery tile can draw, in data coordinates.

A colour is "#rrggbb" or one of the theme's: "accent" (always the barycenter), "ink", "muted",
"faint", "danger". Sizes are in pixels. Layers of greater `depth` are drawn on top; a flow's inputs
are at 0 and its particles at 10.
"""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

# (left, right, bottom, top)
Bounds = tuple[float, float, float, float]
# A photo of up to so many pixels is likely to be enlarged, so it is sent without loss.
_SMALL_PHOTO = 128 * 128


def bounds_of(*clouds: ArrayLike, margin: float = 0.06, equal: bool = True) -> Bounds:
    """The window that holds these (n, 2) arrays, with a margin as a share of its size."""
    points = np.vstack([np.reshape(cloud, (-1, 2)) for cloud in clouds])
    low, high = points.min(axis=0), points.max(axis=0)
    sizes = np.full(2, (high - low).max()) if equal else high - low
    pad = np.where(sizes > 0, margin * sizes, np.maximum(np.abs(high) * 1e-3, 1))
    (left, bottom), (right, top) = (low - pad).tolist(), (high + pad).tolist()
    return left, right, bottom, top


def pack(array: ArrayLike, dtype: str) -> str:
    """An array as the text that `static/paint.js` unpacks."""
    return base64.b64encode(np.ascontiguousarray(array, dtype=dtype).tobytes()).decode()


def pack_points(points: ArrayLike) -> dict[str, Any]:
    """The same for places in the plane or in space."""
    xy = _rows(points)
    origin = xy[0] if len(xy) else np.zeros(xy.shape[1])
    return {"xy": pack(xy - origin, "<f4"), "origin": origin.tolist()}


def _rows(points: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(points, dtype=np.float64)
    return array.reshape(-1, 3 if array.shape[-1:] == (3,) else 2)


@dataclass(frozen=True, eq=False, kw_only=True)
class Layer:
    """With `curved`, places are unit vectors, which glide and are joined along arcs."""

    curved: bool = False
    opacity: float = 1
    depth: float = 5

    def encode(self) -> dict[str, Any]:
        """The layer as JSON for `static/paint.js`."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        if not self.curved:
            del values["curved"]
        return {"kind": type(self).__name__.lower(), **self._packed(values)}

    def _packed(self, values: dict[str, Any]) -> dict[str, Any]:
        return values | pack_points(values["xy"])


@dataclass(frozen=True, eq=False)
class Points(Layer):
    """Discs at (n, 2) places. `color` and `radius` are one for all, or one for each."""

    xy: ArrayLike
    color: str | Sequence[str] = "accent"
    radius: float | NDArray[np.float64] = 3
    outline: bool = False
    trail: dict[str, int] | None = None

    def _packed(self, values: dict[str, Any]) -> dict[str, Any]:
        if not isinstance(self.color, str):
            palette, shades = np.unique(self.color, return_inverse=True)
            values |= {"color": None, "palette": palette.tolist(), "shades": pack(shades, "u1")}
        if np.ndim(self.radius):
            values["radius"] = pack(self.radius, "<f4")
        return super()._packed(values)


@dataclass(frozen=True, eq=False)
class Lines(Layer):
    """Polylines, each an (n, 2) array. `fill` is the opacity of what they enclose."""

    paths: Sequence[ArrayLike]
    color: str = "ink"
    width: float = 1.5
    dashed: bool = False
    fill: float = 0

    def _packed(self, values: dict[str, Any]) -> dict[str, Any]:
        paths = [_rows(path) for path in values.pop("paths")]
        lengths = [len(path) for path in paths]
        return values | {"lengths": lengths} | pack_points(np.vstack(paths) if paths else [])


@dataclass(frozen=True, eq=False)
class Segments(Layer):
    """Straight lines or arrows from (n, 2) starts to (n, 2) ends."""

    starts: ArrayLike
    ends: ArrayLike
    color: str = "ink"
    width: float = 1
    arrows: bool = False

    def _packed(self, values: dict[str, Any]) -> dict[str, Any]:
        ends = np.broadcast_arrays(values.pop("starts"), values.pop("ends"))
        return values | pack_points(np.stack(ends, axis=-2))


@dataclass(frozen=True, eq=False)
class Raster(Layer):
    """An image, top row first, whose values from 0 to `peak` (its maximum) become opacity.

    Without `bounds`, its pixels lie where `Measure.from_image` puts them.
    """

    image: ArrayLike
    color: str = "ink"
    bounds: Bounds | None = None
    peak: float | None = None
    smooth: bool = False

    def _packed(self, values: dict[str, Any]) -> dict[str, Any]:
        image = np.asarray(values.pop("image"), dtype=np.float64)
        height, width = image.shape
        opacities = np.clip(image / (values.pop("peak") or image.max() or 1), 0, 1)
        return values | {
            "bounds": self.bounds or (-0.5, width - 0.5, -0.5, height - 0.5),
            "shape": image.shape,
            "values": pack(np.round(255 * opacities), "u1"),
        }


@dataclass(frozen=True, eq=False)
class Photo(Layer):
    """A (height, width, 3) RGB picture, top row first: integers to 255, or floats to 1.

    It lies where a `Raster` would, and travels as a JPEG unless it is small.
    """

    image: ArrayLike
    bounds: Bounds | None = None
    smooth: bool = True

    def __post_init__(self) -> None:
        shape = np.shape(self.image)
        if len(shape) != 3 or shape[2] != 3 or 0 in shape:
            raise ValueError(f"A photo must have the shape (height, width, 3), not {shape}.")

    def _packed(self, values: dict[str, Any]) -> dict[str, Any]:
        image = np.asarray(values.pop("image"))
        height, width, _ = image.shape
        levels = image if image.dtype.kind in "iu" else np.round(255 * image)
        picture, file = Image.fromarray(levels.clip(0, 255).astype(np.uint8)), io.BytesIO()
        if height * width <= _SMALL_PHOTO:
            picture.save(file, "PNG", compress_level=1)
        else:
            picture.save(file, "JPEG", quality=90, subsampling=0)
        return values | {
            "bounds": self.bounds or (-0.5, width - 0.5, -0.5, height - 0.5),
            "file": base64.b64encode(file.getvalue()).decode(),
        }


@dataclass(frozen=True, eq=False)
class Labels(Layer):
    """One text at each of (n, 2) places, or `lift` ems above them.

    `align` is "left", "center" or "right".
    """

    xy: ArrayLike
    texts: Sequence[str]
    color: str = "muted"
    align: str = "center"
    halo: bool = True
    lift: float = 0


@dataclass(frozen=True, eq=False)
class Readout(Layer):
    """Unseen until the pointer is on the stage. Then, of (n, 2) places, the nearest along x is
    marked, with `name`, its x and its one of the n `readings`.
    """

    xy: ArrayLike
    readings: ArrayLike
    name: str
    color: str = "ink"

    def _packed(self, values: dict[str, Any]) -> dict[str, Any]:
        return super()._packed(values | {"readings": pack(self.readings, "<f8")})


def encode(layers: Layer | Sequence[Layer] | None) -> list[dict[str, Any]]:
    """Encode one layer, several or none."""
    if isinstance(layers, Layer):
        return [layers.encode()]
    return [layer.encode() for layer in layers or ()]
