"""What the server does once, as it starts."""

import gc
import os
import sys
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from itertools import islice

import panel as pn
from threadpoolctl import threadpool_limits

from baryflow.transport import load_cached
from baryflow_app.flow.lower_bound import distance_matrix
from baryflow_app.flow.presets import scene
from baryflow_app.pages import ALL_IMPORTED, IMPORTING, import_pages
from baryflow_app.pages.flow.page import thumbnails
from baryflow_app.runtime.kernel import KERNEL
from baryflow_app.runtime.pool import POOL, Priority
from baryflow_app.runtime.timer import call_after

# The first visit has the machine to itself for this long, before other pages are solved ahead.
_SETTLING_SECONDS = 8


def prepare() -> None:
    """Get the kernel and load what visits need, while the server waits for the first."""
    # A solve takes the interpreter's lock back after each kernel call. At Python's 5 ms, waiting
    # for it behind a sweep would cost more than the calls themselves.
    sys.setswitchinterval(0.0005)
    # No page asks what the browser is, and each visit would build a model for the answer.
    pn.config.browser_info = False
    # `pn.extension` is called for each visit, and these are for notebooks.
    pn.config.apply_signatures = pn.config.load_entry_points = False
    # A visit makes tens of thousands of objects that stay, and the collector stops every thread.
    gc.set_threshold(50_000, 20, 100)
    KERNEL.expect()
    POOL.submit(_get_kernel, Priority.FIRST_PICTURE)
    KERNEL.loaded.add_done_callback(lambda _: POOL.submit(_prepare, Priority.FIRST_PICTURE))


def decline_extensions() -> None:
    """Keep the scripts of Panel's own widgets, half a megabyte, out of the page being built."""
    # The call imports HoloViews too, and would hold the event loop while a worker is doing so.
    if ALL_IMPORTED.is_set():
        pn.extension()


def _get_kernel() -> None:
    missing = False
    try:
        # The pool is the only parallelism: idle BLAS threads spin, on cores that visitors need.
        threadpool_limits(1)
        missing = not load_cached()
        if missing:
            # POT would import each of these that is installed, which takes seconds.
            for library in ("PYTORCH", "JAX", "CUPY", "TENSORFLOW"):
                os.environ.setdefault(f"POT_BACKEND_DISABLE_{library}", "1")
            with IMPORTING:
                import_module("ot")
            threadpool_limits(1)
    finally:
        (KERNEL.compile_elsewhere if missing else KERNEL.found)()
    thumbnails()


def _prepare() -> None:
    list(distance_matrix([measure for one in scene("digits").inputs for measure in one.measures]))
    # An import on a visitor's behalf would stall the event loop, and so every other visitor.
    import_pages()
    threadpool_limits(1)
    # All that is loaded stays for good. Left to the collector, each pass would stall everyone.
    gc.collect()
    gc.freeze()
    call_after(_SETTLING_SECONDS, partial(_take_step, _default_results()))


def _default_results() -> Iterator[object]:
    """Fill the cache with what the slowest views show on arrival, a short turn at each step."""
    from baryflow_app.pages.pictures import page as pictures
    from baryflow_app.pages.shapes import model as shapes

    yield from pictures.warm_up()
    yield from shapes.warm_up()


def _take_step(steps: Iterator[object]) -> None:
    def step() -> None:
        for _ in islice(steps, 1):
            _take_step(steps)

    POOL.submit(step, Priority.BACKGROUND)
