"""What the server does once, as it starts."""

import gc
import sys
import threading
from collections.abc import Iterator
from importlib import import_module
from itertools import islice

from threadpoolctl import threadpool_limits

from baryflow.transport import warm_up
from baryflow_app.flow.lower_bound import distance_rows
from baryflow_app.flow.presets import scene
from baryflow_app.pages import PAGES, import_page
from baryflow_app.pages.flow.page import thumbnails
from baryflow_app.runtime.pool import POOL, Priority

# The first visit has the machine to itself for this long, before other pages are solved ahead.
_SETTLING_SECONDS = 8


def prepare() -> None:
    """Compile the kernel and load what visits need, while the server waits for the first."""
    # A solve takes the interpreter's lock back after each kernel call. At the default 5 ms, waiting
    # for it behind a sweep would cost more than the calls themselves.
    sys.setswitchinterval(0.0005)
    # A visit makes tens of thousands of objects that stay, and the collector stops every thread.
    gc.set_threshold(50_000, 20, 100)
    POOL.submit(_prepare, Priority.BACKGROUND)


def _prepare() -> None:
    # The pool is the only parallelism: idle BLAS threads spin, on cores that visitors need.
    threadpool_limits(1)
    warm_up()
    thumbnails()
    list(distance_rows([measure for one in scene("digits").inputs for measure in one.measures]))
    # An import on a visitor's behalf would stall the event loop, and so every other visitor.
    import_module("holoviews.plotting.bokeh")
    for page in PAGES:
        import_page(page.name)
    threadpool_limits(1)
    # All that is loaded stays for good. Left to the collector, each pass would stall everyone.
    gc.collect()
    gc.freeze()
    timer = threading.Timer(_SETTLING_SECONDS, _take_step, [_default_results()])
    timer.daemon = True
    timer.start()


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
