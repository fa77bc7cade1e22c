"""Waiting that takes no worker from other visitors."""

import threading
from collections.abc import Callable


def call_after(seconds: float, callback: Callable[[], object]) -> None:
    """Call `callback` on a thread of its own, unless the program has ended by then."""
    timer = threading.Timer(seconds, callback)
    timer.daemon = True
    timer.start()
