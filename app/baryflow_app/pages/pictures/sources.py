"""The pictures to choose from: bundled ones, uploads, and the copies that a tab keeps."""

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageCms, ImageOps

from baryflow.errors import InputError, errors_in
from baryflow.io import (
    PICTURE_SIGNATURES,
    ReadOptions,
    damage_as_input_error,
    first_measurements,
    open_archive,
    picture_format,
    read_file,
    read_member,
)
from baryflow_app.runtime.limits import APP_LIMITS, LONGEST_NAME
from baryflow_datasets.photos import PHOTOS

MOST_UPLOADS = 6
UPLOAD_NAME = re.compile("own-[0-9a-f]{6}")

_PREVIEW_PIXELS = 720
# A tab has room for about 9 MB, and other pages want some.
_KEPT_BYTES = 1_000_000
_MANIFEST = "pictures.json"


@dataclass(frozen=True, eq=False)
class Source:
    """One picture. `name` stands for it in links, and `content` is its file.

    `preview` is an upright RGBA copy for the screen, of which `subject` is the part to morph.
    `kept` is the file that the tab keeps of an upload, and `reduced` says that `content` came back
    from such a copy, with less than the original had.
    """

    name: str
    title: str
    content: bytes
    digest: str
    preview: Image.Image
    subject: tuple[int, int, int, int] | None = None
    credit: str = ""
    kept: bytes = b""
    reduced: bool = False

    @property
    def lossy(self) -> bool:
        return picture_format(self.content) == "JPEG"


def decode(content: bytes) -> Image.Image:
    """A file's first picture at its own size: upright, in sRGB, and RGBA only if it needs to be."""
    with damage_as_input_error("image"):
        tiff = picture_format(content) == "TIFF"
        if tiff and (values := first_measurements(content, APP_LIMITS)) is not None:
            return _shown(values)
        image: Image.Image = Image.open(io.BytesIO(content))
        ImageOps.exif_transpose(image, in_place=True)
        if image.mode[0] == "I":
            image = _eight_bits(image)
        mode = "RGBA" if image.has_transparency_data else "RGB"
        if (profile := image.info.get("icc_profile")) and image.mode in (mode, "CMYK"):
            # A damaged profile is as good as none.
            with suppress(ImageCms.PyCMSError):
                own, standard = io.BytesIO(profile), ImageCms.createProfile("sRGB")
                image = ImageCms.profileToProfile(image, own, standard, outputMode=mode) or image
        image = image if image.mode == mode else image.convert(mode)
        image.load()
        image.info.clear()
        return image


def _eight_bits(image: Image.Image) -> Image.Image:
    return Image.fromarray(np.round(np.asarray(image, np.float32) * (255 / 65535)).astype(np.uint8))


def _shown(values: NDArray) -> Image.Image:
    """Measurements have no white, so their range is used. Cells without data are transparent."""
    if values.ndim == 2:
        grey = np.ma.filled(
            (values - float(values.min())) / (float(values.max()) - float(values.min())), 0
        )
        values = np.dstack([grey, grey, grey, ~np.ma.getmaskarray(values)])
    image = Image.fromarray(np.round(255 * values).astype(np.uint8))
    return image if values[..., 3].min() < 1 else image.convert("RGB")


def _source(name: str, title: str, content: bytes, image: Image.Image) -> Source:
    preview = _within(image, _PREVIEW_PIXELS).convert("RGBA")
    return Source(name, title, content, hashlib.sha256(content).hexdigest(), preview)


def _within(image: Image.Image, side: int) -> Image.Image:
    if (scale := side / max(image.size)) >= 1:
        return image
    width, height = (max(round(extent * scale), 1) for extent in image.size)
    return image.resize((width, height), Image.Resampling.LANCZOS, reducing_gap=2)


@cache
def bundled() -> tuple[Source, ...]:
    """The pictures that come with the app."""
    sources = []
    for photo in PHOTOS:
        content = photo.read()
        source = _source(photo.name, photo.title, content, decode(content))
        sources.append(replace(source, subject=photo.subject, credit=photo.credit))
    return tuple(sources)


def read_upload(file: str, content: bytes) -> Source:
    """A visitor's picture, if the library's reader takes it under the app's limits."""
    with errors_in(file):
        if not picture_format(content):
            raise InputError(f"not a picture of a known kind ({', '.join(PICTURE_SIGNATURES)})")
    read_file(file, content, ReadOptions(mass="intensity"), APP_LIMITS)
    with errors_in(file):
        image = decode(content)
    title = PurePath(file).stem[:LONGEST_NAME].encode(errors="replace").decode()
    source = _source("", title, content, image)
    return replace(source, name=f"own-{source.digest[:6]}", kept=_small_file(content, image))


def _small_file(content: bytes, image: Image.Image) -> bytes:
    side = min(max(image.size), 4096)
    while len(content) > _KEPT_BYTES:
        file = io.BytesIO()
        _within(image, side).save(file, "JPEG" if image.mode == "RGB" else "WEBP", quality=88)
        content = file.getvalue()
        side = int(0.9 * side * (_KEPT_BYTES / len(content)) ** 0.5)
    return content


def pack_uploads(uploads: Sequence[Source]) -> bytes:
    """What the tab keeps: a zip of the files and a list of them, or nothing."""
    if not uploads:
        return b""
    listing = [[one.name, one.title, one.reduced or one.kept != one.content] for one in uploads]
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(_MANIFEST, json.dumps(listing))
        for upload in uploads:
            archive.writestr(upload.name, upload.kept)
    return file.getvalue()


def unpack_uploads(content: bytes) -> list[Source]:
    """The reverse of `pack_uploads`, trusting nothing."""
    archive, uploads = open_archive(content, APP_LIMITS), []
    with damage_as_input_error("copy of pictures"):
        for name, title, reduced in json.loads(read_member(archive, _MANIFEST))[:MOST_UPLOADS]:
            if not UPLOAD_NAME.fullmatch(name):
                raise InputError("a picture has no proper name")
            upload = read_upload(f"{title}.kept", read_member(archive, name))
            uploads.append(replace(upload, name=name, reduced=bool(reduced)))
    return uploads
