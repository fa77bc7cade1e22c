"""Shows things in a notebook that has not loaded Panel's extension."""

from collections.abc import Callable
from typing import Any

import panel as pn
from param.parameterized import logging_level


def with_extension(make_bundle: Callable[[], Any]) -> Any:
    """Call a Panel object's `_repr_mimebundle_`, after loading the extension if it is missing."""
    # Without its extension Panel only warns, and gives nothing to show.
    with logging_level("ERROR"):
        bundle = make_bundle()
    if bundle is None:
        pn.extension(inline=True)
        bundle = make_bundle()
    return bundle
