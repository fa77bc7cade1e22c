"""The files that a command is given, on any shell and any file system."""

import argparse
import glob
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from baryflow import InputError


class Files(argparse.Action):
    """Expands `*` and `?`, which Windows' shells leave to the program."""

    def __call__(self, _: Any, arguments: argparse.Namespace, words: Any, *__: Any) -> None:
        setattr(arguments, self.dest, [file for word in words for file in _matches(word)])


def _matches(word: str) -> list[str]:
    if os.path.lexists(word) or not set(word) & set("*?"):
        return [word]
    # Brackets are common in names, and Windows gives them no meaning.
    return sorted(glob.glob(word.replace("[", "[[]"))) or [word]  # noqa: PTH207


def refuse_overwriting(inputs: Iterable[str], *outputs: Path | None) -> None:
    taken = list(map(Path, inputs))
    for output in filter(None, outputs):
        if any(_is_same(output, other) for other in taken):
            raise InputError(f"{output} is already an input or an output, and would be overwritten")
        taken.append(output)


def _is_same(path: Path, other: Path) -> bool:
    if path.exists() and other.exists():
        return path.samefile(other)
    # Neither can be asked yet. These two systems usually ignore the case of names.
    spelling = str.casefold if sys.platform in ("darwin", "win32") else str
    return spelling(str(path.resolve())) == spelling(str(other.resolve()))
