"""How a server gets the solver's kernel: from Numba's cache, or else from another process.

Compiling takes some twenty seconds and holds the interpreter's lock, so a server leaves it to
another process and loads the result. Meanwhile live flows run on POT, and other work waits.
"""

import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress

from baryflow.transport import load_cached, warm_up, warm_up_listed


def _compile_elsewhere(load: Callable[[], None]) -> None:
    code = f"from baryflow.transport import {load.__name__} as load; load()"
    with suppress(OSError):
        command, quiet = [sys.executable, "-P", "-c", code], subprocess.DEVNULL
        subprocess.run(command, stdin=quiet, stdout=quiet, stderr=quiet, check=False)
    # This compiles whatever the other process could not, or had nowhere to keep.
    load()


class Kernel:
    """`missed` comes to say whether the cache lacked it, and `loaded` that the wait is over.

    Outside a server both are settled from the start: whoever first needs the kernel compiles it.
    """

    def __init__(self) -> None:
        self.expect()
        self.found()

    def expect(self) -> None:
        """Have work wait until `found` or `compile_elsewhere` has loaded the kernel."""
        self.missed: Future[bool] = Future()
        self.loaded: Future[None] = Future()

    def found(self) -> None:
        self.missed.set_result(False)
        self.loaded.set_result(None)

    def compile_elsewhere(self) -> None:
        self.missed.set_result(True)
        threading.Thread(target=self._await_compiler, name="baryflow-kernel", daemon=True).start()

    @property
    def compiling(self) -> bool:
        return self.missed.done() and not self.loaded.done() and self.missed.result()

    def engine(self) -> str:
        """The engine that can answer now. For a worker: it waits for the look into the cache."""
        return "pot" if self.missed.result() and not self.loaded.done() else "auto"

    def _await_compiler(self) -> None:
        try:
            _compile_elsewhere(warm_up)
        finally:
            self.loaded.set_result(None)


class ArcKernel:
    """The part that only spheres and circles need. The first worker to need it waits for it."""

    def __init__(self) -> None:
        self.loaded, self._loading = False, threading.Lock()

    def load(self) -> None:
        with self._loading:
            if not (self.loaded or load_cached(warm_up_listed)):
                _compile_elsewhere(warm_up_listed)
            self.loaded = True


KERNEL, ARC_KERNEL = Kernel(), ArcKernel()
