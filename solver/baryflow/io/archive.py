"""Zip archives, which .xlsx, .npz and workspace files all are."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from baryflow.errors import InputError, shortened
from baryflow.io.limits import Limits

_MOST_EXTRA_MEMBERS = 10_000


@contextmanager
def damage_as_input_error(kind: str) -> Iterator[None]:
    """Turn whatever a third-party decoder raises on a broken file into our own error."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"not a readable {kind} ({shortened(str(error))})") from error


def open_archive(data: bytes, limits: Limits) -> zipfile.ZipFile:
    """Open an archive that is small enough once unpacked."""
    # Listing the members costs memory too, so count their directory entries first.
    limits.check("measures", data.count(b"PK\x01\x02") - _MOST_EXTRA_MEMBERS)
    with damage_as_input_error("zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    members = archive.infolist()
    # zipfile stops at a member's declared size, but only deflate is unpacked in bounded steps.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError("the archive is compressed by a method other than deflate")
    limits.check("unpacked_bytes", sum(member.file_size for member in members))
    return archive


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    """A member's content. Unlike `ZipFile.read`, never unpacks more than its declared size."""
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size)
