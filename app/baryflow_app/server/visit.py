"""What the server does for each visit."""

import ctypes
import gc
import posixpath
import sys
from collections import deque
from functools import cache, partial

import panel as pn
from bokeh.document import Document
from bokeh.events import ConnectionLost

from baryflow_app.runtime.pool import POOL
from baryflow_app.runtime.session import Session
from baryflow_app.server.admission import Admission
from baryflow_app.server.shell import Shell
from baryflow_app.server.startup import decline_extensions
from baryflow_app.server.template import page_template
from baryflow_app.toolkit.assets import surface_module
from baryflow_app.toolkit.surface import Surface
from baryflow_app.toolkit.turns import Turns

# Time for Bokeh to let go of a closed session, and for its workers to stop.
_RELEASE_SECONDS = 1
_LATEST_CLOSING: deque[object] = deque(maxlen=1)


class AppSurface(Surface):
    _esm = surface_module("canvas", "flow", "export", "blend", "pages", "server")


def _release_memory(closing: object) -> None:
    """Free closed visits, whose models refer to each other, and hand their pages back."""
    # A class leaves together, and one pass serves them all.
    if closing not in _LATEST_CLOSING:
        return
    gc.collect()
    # Only glibc has this call, and only glibc needs it.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


@cache
def usual_admission() -> Admission:
    """The limits of a server that has no flags for them, as `panel serve` has not."""
    return Admission()


def open_session(document: Document, admission: Admission | None = None) -> None:
    """Fill one visitor's document. Bokeh may call this on any thread."""
    admission = admission or usual_admission()
    if (seat := admission.enter()) is None:
        document.template = page_template("full.html")
        return

    def leave(_: object) -> None:
        session.close()
        admission.leave(seat)

    def release(context: object) -> None:
        leave(context)
        _LATEST_CLOSING.append(seat)
        turns.later(_RELEASE_SECONDS, partial(_release_memory, seat))

    POOL.give_way(arrival=True)
    decline_extensions()
    turns = Turns()
    session = Session(turns.wake)
    # A page never returns to a session, so its work and its seat need not wait for the expiry.
    document.on_event(ConnectionLost, leave)
    document.on_session_destroyed(release)
    arguments = {
        key: values[-1].decode(errors="replace")
        for key, values in document.session_context.request.arguments.items()
    }
    # Panel sets this as it renders the page. A process that gets only the socket renders none, and
    # would name its styles on a CDN.
    document.template_variables["dist_url"] = posixpath.join(
        pn.state.rel_path or "", "static/extensions/panel/"
    )
    surface = AppSurface(session, Shell(session, arguments).element)
    surface.server_doc(document, title="Baryflow", location=False)
    # The page reloads itself. Bokeh's reconnection would join it to a new, different session.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    document.template = page_template()
    document.template_variables.update(
        theme=session.theme, presenter=str(session.presenter).lower()
    )
    turns.begin(session, document)
