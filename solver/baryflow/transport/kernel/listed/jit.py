"""Caching for this folder, whose sources the rest of the kernel does not depend on."""

import hashlib
from pathlib import Path

from baryflow.transport.kernel import jit

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))


def entry(function: jit.Function) -> jit.Function:
    """As the kernel's `entry`, and compiled again after an edit to any file here."""
    function.__qualname__ += "_" + hashlib.sha256(_SOURCES).hexdigest()[:12]
    return jit.entry(function)
