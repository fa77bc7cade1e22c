"""Where the app meets Bokeh's server: one function for its start, and one for each visit."""

import asyncio
import contextvars
import ctypes
import gc
import sys
from importlib import import_module

from bokeh.document import Document
from panel.io.state import set_curdoc
from threadpoolctl import threadpool_limits

from baryflow.transport import warm_up
from baryflow_app.flow.lower_bound import distance_rows
from baryflow_app.flow.presets import scene
from baryflow_app.pages import PAGES, import_page
from baryflow_app.pages.flow.page import thumbnails
from baryflow_app.runtime.pool import POOL, Priority
from baryflow_app.runtime.session import Session
from baryflow_app.server.shell import Shell
from baryflow_app.toolkit.surface import Surface
from baryflow_app.toolkit.theme import page_template

# Time for Bokeh to let go of a closed session, and for its workers to stop.
_RELEASE_SECONDS = 1


def prepare() -> None:
    """Compile the kernel and load what visits need, while the server waits for the first."""
    # A solve takes the interpreter's lock back after each kernel call. At the default 5 ms, waiting
    # for it behind a sweep would cost more than the calls themselves.
    sys.setswitchinterval(0.0005)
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


def _release_memory() -> None:
    """Free closed visits, whose models refer to each other, and hand their pages back."""
    gc.collect()
    # Only glibc has this call, and only glibc needs it.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def open_session(document: Document) -> None:
    """Fill one visitor's document."""

    def drain() -> None:
        # Bokeh's hold, not Panel's, whose write queue can strand a message if the socket is busy.
        document.hold("combine")
        try:
            with set_curdoc(document):
                session.drain()
        finally:
            document.unhold()

    def schedule() -> None:
        if not session.closed:
            document.add_next_tick_callback(drain)

    def close(_: object) -> None:
        session.close()
        loop.call_later(_RELEASE_SECONDS, _release_memory, context=contextvars.Context())

    # A document may be touched only on the event loop, even to schedule a callback.
    loop = asyncio.get_running_loop()
    session = Session(lambda: loop.call_soon_threadsafe(schedule, context=contextvars.Context()))
    document.on_session_destroyed(close)
    arguments = {
        key: values[-1].decode(errors="replace")
        for key, values in document.session_context.request.arguments.items()
    }
    surface = Surface(session, Shell(session, arguments).element)
    surface.server_doc(document, title="Baryflow", location=False)
    # The page reloads itself. Bokeh's reconnection would join it to a new, different session.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    document.template = page_template()
    document.template_variables.update(
        theme=session.theme, presenter=str(session.presenter).lower()
    )
