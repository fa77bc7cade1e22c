"""Gives a session its turns: on the event loop, and on a server with its document locked."""

import asyncio
import contextvars
from collections.abc import Callable
from contextlib import suppress

from bokeh.document import Document
from panel.io.state import set_curdoc

from baryflow_app.runtime.pool import POOL
from baryflow_app.runtime.session import Session

# The turns of all sessions that have been asked for and not finished, and how many make a crowd.
_WAITING: set[asyncio.Task[None]] = set()
_CROWD = 6


def _running_loop() -> asyncio.AbstractEventLoop | None:
    with suppress(RuntimeError):
        return asyncio.get_running_loop()
    return None


class Turns:
    """Pass `wake` to a `Session`, and call `begin` when its document is built.

    Bokeh 3.10 builds documents and runs plain callbacks on threads of its own, and 3.9 does both on
    the loop. Both await a coroutine on the loop, so every turn is one. In a notebook the loop is
    the kernel's, so turns are taken between cells.
    """

    def __init__(self) -> None:
        self._loop: asyncio.AbstractEventLoop | None = None
        self._served = True
        self._kernel_loop = _running_loop()

    def begin(self, session: Session, document: Document) -> None:
        """Take the first turn as soon as Bokeh has finished with the document.

        Call it again to move the session to another document.
        """
        self._session, self._document = session, document
        self._served = document.session_context is not None
        if self._served:
            document.add_next_tick_callback(self._first_turn)
        else:
            # With `nthreads`, Panel calls from a thread that has no loop.
            self._loop = _running_loop() or self._kernel_loop
            self.wake()

    def wake(self) -> None:
        """Ask for a turn, from any thread."""
        self._on_loop(self._queue_turn)

    def later(self, seconds: float, callback: Callable[[], object]) -> None:
        """Call `callback` on the loop after a delay, even if the session has closed by then."""
        self._on_loop(lambda: asyncio.get_running_loop().call_later(seconds, callback))

    def _on_loop(self, callback: Callable[[], object]) -> None:
        if self._loop is not None and not self._loop.is_closed():
            # An empty context, since the caller's would keep its document current and alive.
            self._loop.call_soon_threadsafe(callback, context=contextvars.Context())

    async def _first_turn(self) -> None:
        self._loop = asyncio.get_running_loop()
        await self._take_turn(self._document)

    def _queue_turn(self) -> None:
        if not self._served:
            # Panel holds a notebook's documents itself, and sends each change as it is made.
            self._session.drain()
        elif not self._session.closed and (context := self._document.session_context):
            # Not a next-tick callback: adding one changes the document, which needs its lock.
            task = asyncio.ensure_future(context.with_locked_document(self._take_turn))
            _WAITING.add(task)
            task.add_done_callback(_WAITING.discard)
            if len(_WAITING) > _CROWD:
                POOL.give_way()

    async def _take_turn(self, document: Document) -> None:
        # Bokeh's hold, not Panel's, whose write queue can strand a message if the socket is busy.
        document.hold("combine")
        try:
            with set_curdoc(document):
                self._session.drain()
        finally:
            document.unhold()
