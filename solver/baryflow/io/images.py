"""Picture files. Pillow decodes all but the pages of a TIFF that hold measurements."""

import io
import struct
import warnings
from importlib import import_module

import numpy as np
from PIL import ExifTags, Image, ImageFile, ImageOps

from baryflow.checks import Floats
from baryflow.errors import InputError, errors_in
from baryflow.io import pictures, tiff
from baryflow.io.archive import damage_as_input_error
from baryflow.io.kinds import picture_format
from baryflow.io.limits import Limits
from baryflow.io.matrices import read_matrix
from baryflow.io.options import DEFAULT_RESOLUTION, ReadOptions
from baryflow.io.reading import FileReading, join_parts

_PLUGINS = {"WEBP": "WebP", "JPEG2000": "Jpeg2K"}
_LOSSY = ("JPEG", "AVIF")
_NOISE = 8 / 255


def read_image(file: str, data: bytes, options: ReadOptions, limits: Limits) -> FileReading:
    """A measure in the picture's own pixel units; for a TIFF, one for each page."""
    with damage_as_input_error("image"), warnings.catch_warnings():
        # Pillow warns of damaged metadata, and of sizes that our own limits allow.
        warnings.filterwarnings("ignore", module="PIL")
        if (name := picture_format(data) or "") != "TIFF":
            reading = _read_page(file, image := _open(name, data, limits), options, limits)
            moving = getattr(image, "is_animated", False)
            return reading.noting(*["Only the first frame of the animation is read."] * moving)
        parts, points, shown = [], 0, None
        for page, measurements in tiff.pages(data, limits):
            with errors_in(f"page {page + 1}" if page else ""):
                if measurements is None:
                    (shown := shown or _open(name, data, limits)).seek(page)
                    reading = _read_page(file, shown, options, limits)
                else:
                    reading = read_matrix(file, measurements, options, limits)
            parts.append((str(page + 1), reading))
            limits.check("points", points := points + reading.point_count)
        return join_parts(parts)


def _open(name: str, data: bytes, limits: Limits) -> ImageFile.ImageFile:
    """Open by class, as `Image.open` would put Pillow's size limit in place of ours."""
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


def _read_page(file: str, image: Image.Image, options: ReadOptions, limits: Limits) -> FileReading:
    limits.check("pixels", image.width * image.height)
    width, height = image.size
    image.draft(None, (4 * (options.resolution or DEFAULT_RESOLUTION),) * 2)
    drafted = round(width / image.width)
    block = pictures.block_size(image.size, 4, options, limits)
    image.load()  # This turns a TIFF upright.
    if turned := image.getexif().get(ExifTags.Base.Orientation) in range(2, 9):
        stored = image.size
        ImageOps.exif_transpose(image, in_place=True)
        width, height = (width, height) if image.size == stored else (height, width)
    levels, remarks = pictures.colour_levels(_shrink(image, block), options)
    if np.ptp(levels) <= (_NOISE if image.format in _LOSSY else 0):
        raise InputError("the image is blank: it has no foreground")
    remarks += ["Turned upright, as its EXIF tag asks."] * turned
    size = width, height, block * drafted
    return pictures.read_levels(file, levels, remarks, size, options, limits)


def _shrink(image: Image.Image, block: int) -> Floats:
    """(height, width, 4) means over blocks, in [0, 1], with colours multiplied by opacity.

    Converted a strip at a time, so that a large picture is in memory only once.
    """
    strips = []
    for top in range(0, image.height, block):
        strip = image.crop((0, top, image.width, min(top + block, image.height)))
        if strip.mode.startswith("I"):
            levels = np.asarray(strip, dtype=np.float32)
            opaque = (levels != image.info.get("transparency", -1)).astype(np.float32)
            bands = [*[Image.fromarray(levels * opaque)] * 3, Image.fromarray(opaque)]
            white = [65535, 65535, 65535, 1]
        else:
            bands, white = list(strip.convert("RGBA").convert("RGBa").split()), [255]
        means = [np.asarray(band.convert("F").reduce(block)) for band in bands]
        strips.append(np.dstack(means) / np.array(white, np.float32 if len(white) == 1 else float))
    # Rounding hides the last-digit noise of averaging, which would give a blank image a shape.
    return np.concatenate(strips).astype(np.float64).round(6)
