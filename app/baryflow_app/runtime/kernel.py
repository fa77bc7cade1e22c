"""How a server gets the solver's kernel: from Numba's cache, or else from another process.

Compiling takes some twenty seconds and holds the interpreter's lock, so a server leaves it to
another process and loads the result. Meanwhile live flows run on POT, and other work waits.
"""

import subprocess
import sys
import threading
from concurrent.futures import Future
from contextlib import suppress

from baryflow.transport import warm_up

_COMPILE = "from baryflow.transport import warm_up; warm_up()"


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
            with suppress(OSError):
                command, quiet = [sys.executable, "-P", "-c", _COMPILE], subprocess.DEVNULL
                subprocess.run(command, stdin=quiet, stdout=quiet, stderr=quiet, check=False)
            # This compiles whatever the other process could not, or had nowhere to keep.
            warm_up()
        finally:
            self.loaded.set_result(None)


KERNEL = Kernel()
