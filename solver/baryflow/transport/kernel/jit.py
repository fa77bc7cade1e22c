"""How the kernel is compiled and cached."""

import hashlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import cfunc, njit

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code treats all of these as plain integers. An unsigned index needs no check for
# wrapping around; a 32-bit tick packs a vector densely; and a constant passed through `wide` does
# not make Numba compile its callee again for that very value.
unsigned = cast(Callable[[Any], int], np.uint32)
narrow = cast(Callable[[Any], int], np.int32)
wide = cast(Callable[[Any], int], np.int64)

_INTERNAL = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))


def routine(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return njit(**_INTERNAL)(function)


def hot(function: Function) -> Function:
    """A routine that allocates nothing, so it can be inlined and skip reference counting."""
    return njit(_nrt=False, forceinline=True, **_INTERNAL)(function)


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    return _cached(partial(njit, nogil=True), _stamped(function))


def apart(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a function that gives the compiled C function, building or loading it on first use.

    Numba optimises a routine again within each of its callers. A call by address spares that.
    """

    def defer(function: Callable[..., Any]) -> Any:
        return cache(partial(_cached, partial(cfunc, signature), _stamped(function)))

    return defer


def _stamped(function: Function) -> Function:
    # Numba only notices edits to the function's own file. Its cache is filed under this name.
    function.__qualname__ += "_" + hashlib.sha256(_SOURCES).hexdigest()[:12]
    return function


def _cached(compiler: Callable[..., Any], function: Callable[..., Any]) -> Any:
    try:
        return compiler(error_model="numpy", cache=True)(function)
    except RuntimeError:  # Neither the install nor the user's cache folder is writable.
        return compiler(error_model="numpy")(function)
