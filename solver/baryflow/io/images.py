"""Picture files, decoded by Pillow."""

import io
import re
import struct
import warnings
from collections.abc import Iterator
from importlib import import_module

import numpy as np
from PIL import ExifTags, Image, ImageFile

from baryflow.checks import Floats
from baryflow.errors import InputError, errors_in
from baryflow.io import pictures
from baryflow.io.archive import damage_as_input_error
from baryflow.io.kinds import PICTURE_SIGNATURES
from baryflow.io.limits import Limits
from baryflow.io.matrices import read_matrix
from baryflow.io.options import DEFAULT_RESOLUTION, ReadOptions
from baryflow.io.reading import FileReading, join_parts

_PLUGINS = {"WEBP": "WebP", "JPEG2000": "Jpeg2K"}
_LOSSY = ("JPEG", "AVIF")
_NOISE = 8 / 255
# EXIF orientation: whether to mirror left to right, then how many quarter turns to the left.
_UPRIGHT = {2: (1, 0), 3: (0, 2), 4: (1, 2), 5: (1, 1), 6: (0, 3), 7: (1, 3), 8: (0, 1)}


def read_image(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """A measure in the picture's own pixel units; for a TIFF, one for each page."""
    parts = []
    pixels = points = 0
    with damage_as_input_error("image"), warnings.catch_warnings():
        # Pillow warns of damaged metadata, and of sizes that our own limits allow.
        warnings.filterwarnings("ignore", module="PIL")
        image = _open(data, limits)
        for page in _pages(image, limits):
            pixels += image.width * image.height
            limits.check("pixels", pixels)
            with errors_in(f"page {page}" if page > 1 else ""):
                parts.append((str(page), _read_page(file, image, options, limits)))
            points += parts[-1][1].point_count
            limits.check("points", points)
        if image.format != "TIFF" and getattr(image, "is_animated", False):
            return parts[0][1].noting("Only the first frame of the animation is read.")
    return join_parts(parts)


def _open(data: bytes, limits: Limits) -> ImageFile.ImageFile:
    """Open by class, as `Image.open` would put Pillow's size limit in place of ours."""
    name = next(n for n, mark in PICTURE_SIGNATURES.items() if re.match(mark, data, re.DOTALL))
    limits.check("pixels", _canvas_pixels(name, data))
    plugin = _PLUGINS.get(name, name.capitalize())
    decoder = getattr(import_module(f"PIL.{plugin}ImagePlugin"), f"{plugin}ImageFile")
    image = decoder(io.BytesIO(data))
    if name == "PNG" and "transparency" in image.info:
        _rescale_transparency(image, depth=data[24])
    return image


def _canvas_pixels(name: str, data: bytes) -> int:
    """The size of a format whose decoder sets memory aside as soon as it is opened."""
    if name == "GIF":
        width, height = struct.unpack_from("<HH", data, 6)
        return width * height
    if name == "WEBP" and data[12:16] == b"VP8X":
        width, height = (int.from_bytes(data[i : i + 3], "little") + 1 for i in (24, 27))
        return width * height
    return 0


def _rescale_transparency(image: Image.Image, depth: int) -> None:
    """Pillow brings these pixels to 8 bits, but not the transparent colour to compare them with."""
    key = image.info["transparency"]
    if image.mode == "RGB" and depth == 16:
        image.info["transparency"] = tuple(level >> 8 for level in key)
    elif image.mode == "L" and depth < 8 and key < 2**depth:
        image.info["transparency"] = key * 255 // (2**depth - 1)


def _pages(image: Image.Image, limits: Limits) -> Iterator[int]:
    """Turn to each page that is a picture of its own, and yield its number."""
    yield (page := 1)
    while image.format == "TIFF":
        try:
            image.seek(page)
        except EOFError:
            return
        page += 1
        limits.check("measures", page)
        is_preview = image.getexif().get(ExifTags.Base.NewSubfileType, 0) & 1
        if not is_preview:
            yield page


def _read_page(file: str, image: Image.Image, options: ReadOptions, limits: Limits) -> FileReading:
    # These hold measurements, with no level that means white.
    if image.mode == "F" or (image.mode == "I" and image.format == "TIFF"):
        limits.check("cells", image.width * image.height)
        return read_matrix(file, np.asarray(image), options, limits)
    size = image.size
    image.draft(None, (4 * (options.resolution or DEFAULT_RESOLUTION),) * 2)
    block = pictures.block_size(image.size, 4, options, limits)
    scale = block * round(size[0] / image.width)
    pixels = _shrink(image, block)

    remarks: pictures.Remarks = []
    if scale > 1:
        remarks.append(pictures.downsampled(size, pixels.shape, options))
    if (orientation := image.getexif().get(ExifTags.Base.Orientation)) in _UPRIGHT:
        mirror, turns = _UPRIGHT[orientation]
        pixels = np.rot90(pixels[:, ::-1] if mirror else pixels, turns)
        remarks.append("Turned upright, as its EXIF tag asks.")
    levels, shape = pictures.colour_levels(pixels, options)
    if np.ptp(levels) <= (_NOISE if image.format in _LOSSY else 0):
        raise InputError("the image is blank: it has no foreground")
    return pictures.read_levels(file, levels, scale, options, limits).noting(*shape, *remarks)


def _shrink(image: Image.Image, block: int) -> Floats:
    """(height, width, 4) means over blocks, in [0, 1], with colours multiplied by opacity.

    Converted a strip at a time, so that a large picture is in memory only once.
    """
    image.load()
    strips = []
    for top in range(0, image.height, block):
        strip = image.crop((0, top, image.width, min(top + block, image.height)))
        if strip.mode.startswith("I"):
            levels = np.asarray(strip, dtype=np.float32)
            opaque = (levels != image.info.get("transparency", -1)).astype(np.float32)
            grey = _means(Image.fromarray(levels * opaque), block).astype(np.float64) / 65535
            strips.append(np.dstack([grey, grey, grey, _means(Image.fromarray(opaque), block)]))
        else:
            bands = strip.convert("RGBA").convert("RGBa").split()
            strips.append(np.dstack([_means(band, block) for band in bands]) / 255)
    # Rounding hides the last-digit noise of averaging, which would give a blank image a shape.
    return np.concatenate(strips).astype(np.float64).round(6)


def _means(band: Image.Image, block: int) -> Floats:
    return np.asarray(band.convert("F").reduce(block))
