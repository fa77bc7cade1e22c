"""Gives a session its turns: on the event loop, with its document locked."""

import asyncio
import contextvars
from collections.abc import Callable

from bokeh.document import Document
from panel.io.state import set_curdoc

from baryflow_app.runtime.session import Session


class Turns:
    """Pass `wake` to a `Session`, and call `begin` when its document is built.

    Bokeh 3.10 builds documents and runs plain callbacks on threads of its own, and 3.9 does both on
    the loop. Both await a coroutine on the loop, so every turn is one.
    """

    def __init__(self) -> None:
        self._loop: asyncio.AbstractEventLoop | None = None
        self._waiting: set[asyncio.Task[None]] = set()

    def begin(self, session: Session, document: Document) -> None:
        """Take the first turn as soon as Bokeh has finished with the document."""
        self._session, self._document = session, document
        document.add_next_tick_callback(self._first_turn)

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
        # Not a next-tick callback: adding one changes the document, which needs its lock.
        if not self._session.closed and (context := self._document.session_context):
            task = asyncio.ensure_future(context.with_locked_document(self._take_turn))
            self._waiting.add(task)
            task.add_done_callback(self._waiting.discard)

    async def _take_turn(self, document: Document) -> None:
        # Bokeh's hold, not Panel's, whose write queue can strand a message if the socket is busy.
        document.hold("combine")
        try:
            with set_curdoc(document):
                self._session.drain()
        finally:
            document.unhold()
