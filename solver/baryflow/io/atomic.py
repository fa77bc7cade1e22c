"""Writing a file so that it is either complete or as it was before."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import BinaryIO


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a binary file that takes the place of `path` only if the block ends without error.

    An unwritable `path` raises on entry, so enter before a long computation to fail early.
    If the finished file cannot take its place, it is kept beside it, and the error says where.
    """
    if Path(path).exists() and not Path(path).is_file():
        # A pipe or a device such as /dev/stdout must be written to, not replaced.
        with Path(path).open("wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".baryflow-{secrets.token_hex(8)}.tmp")
    try:
        file = draft.open("xb")
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    try:
        with file:
            yield file
            file.flush()
            os.fsync(file.fileno())
    except BaseException:
        draft.unlink(missing_ok=True)
        raise
    try:
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(
            error.errno,
            f"{os.fspath(path)} could not be replaced ({error.strerror or error}); it may be open "
            f"in another program. The finished file is {_keep(draft, target)}",
        ) from error


def _keep(draft: Path, target: Path) -> Path:
    """Give a finished draft a free name like "out-new.csv". Failing that, it stays where it is."""
    marks = ("-new" if number == 1 else f"-new-{number}" for number in count(1))
    names = (target.with_name(target.stem + mark + target.suffix) for mark in marks)
    kept = next(name for name in names if not os.path.lexists(name))
    try:
        return draft.rename(kept)
    except OSError:
        return draft
