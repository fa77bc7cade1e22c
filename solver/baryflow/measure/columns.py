"""The names of coordinates, and how two lists of them are lined up."""

import unicodedata
from collections.abc import Sequence


class LooseNames(tuple[str, ...]):
    """Names that may be lined up by position, with a warning, against others of this class.

    They are those of files, which can be read in separate calls, and a frame's numeric labels.
    """


def name_key(name: str) -> str:
    """The form in which two names are compared."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def column_order(own: Sequence[str], wanted: Sequence[str]) -> list[int] | None:
    """Where each of `wanted` is in `own`, or None if they are not the same names."""
    # As spelled first: a model may have both a parameter "a" and a parameter "A".
    for form in (str, name_key):
        own_keys, wanted_keys = list(map(form, own)), list(map(form, wanted))
        if own_keys == wanted_keys:
            return list(range(len(own)))
        position = {key: axis for axis, key in enumerate(own_keys)}
        if len(position) == len(own) and sorted(own_keys) == sorted(wanted_keys):
            return [position[key] for key in wanted_keys]
    return None
