"""Keeps a server within the sockets that its system allows, however many browsers connect."""

import socket
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.iostream import IOStream

# A browser loads a page over six connections, and would keep them for minutes.
_IDLE_SECONDS = 2
# It asks again if a used connection is closed under it, but not a new one, which so gets longer.
_FIRST_REQUEST_SECONDS = 5
# On Windows the event loop dies if it has to watch more sockets than this.
_SELECT_LIMIT = 512 if sys.platform == "win32" else sys.maxsize
# The most that every macOS grants.
_WANTED_DESCRIPTORS = 10_240
# Of either limit, what is left for the process's own use, and what for pages that are loading.
_OWN_USE, _LOADING = 40, 48
_RETRY_SECONDS = 0.05


@dataclass(frozen=True)
class Allowance:
    """What visitors may take of this process's sockets, and of its descriptors of any kind."""

    sockets: int
    descriptors: int

    @property
    def tabs(self) -> int:
        """An open tab keeps one socket."""
        return max(1, min(self.sockets, self.descriptors) - _LOADING)


@cache
def allowance() -> Allowance:
    """Raise the limit on descriptors as far as is useful, and say what there is then."""
    return Allowance(_SELECT_LIMIT - _OWN_USE, _raise_descriptor_limit() - _OWN_USE)


def _raise_descriptor_limit() -> int:
    if sys.platform == "win32":
        return sys.maxsize
    import resource

    def limits() -> list[int]:
        both = resource.getrlimit(resource.RLIMIT_NOFILE)
        return [sys.maxsize if limit == resource.RLIM_INFINITY else limit for limit in both]

    soft, hard = limits()
    if soft < (wanted := min(hard, _WANTED_DESCRIPTORS)):
        with suppress(ValueError, OSError):
            unchanged = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, unchanged))
    return limits()[0]


def spare_sockets() -> None:
    """Make every Tornado server that is built from now on a `SparingServer`."""
    HTTPServer.configure(SparingServer, idle_connection_timeout=_IDLE_SECONDS)


class SparingServer(HTTPServer):
    """Closes idle connections, and at its allowance leaves new ones in the system's queue."""

    def initialize(self, *arguments: Any, **options: Any) -> None:
        super().initialize(*arguments, **options)
        self._allowance = allowance()
        self._streams: set[IOStream] = set()
        # Those that are not WebSockets. Each may have a file open, to send it.
        self._fetching = 0

    def add_sockets(self, sockets: Iterable[socket.socket]) -> None:
        super().add_sockets([_Listener(one, self._has_room) for one in sockets])

    def _has_room(self) -> bool:
        self._streams = {stream for stream in self._streams if not stream.closed()}
        count, allowed = len(self._streams), self._allowance
        return count < allowed.sockets and count + self._fetching < allowed.descriptors

    def handle_stream(self, stream: IOStream, address: tuple) -> None:
        self._streams.add(stream)
        self._fetching += 1
        if self.ssl_options is not None or _has_spoken(stream.socket):
            super().handle_stream(stream, address)
            return

        # Tornado's clock starts only now: it would also count the time that the loop was busy.
        def serve(*_: object) -> None:
            loop.remove_handler(stream.socket)
            loop.remove_timeout(patience)
            HTTPServer.handle_stream(self, stream, address)

        loop = IOLoop.current()
        loop.add_handler(stream.socket, serve, IOLoop.READ)
        patience = loop.call_later(_FIRST_REQUEST_SECONDS - _IDLE_SECONDS, serve)

    def on_close(self, server_conn: object) -> None:
        """Called when a connection ends, or becomes a WebSocket."""
        super().on_close(server_conn)
        self._fetching -= 1


def _has_spoken(connection: socket.socket) -> bool:
    try:
        connection.recv(1, socket.MSG_PEEK)
    except OSError:
        return False
    return True


class _Listener(socket.socket):
    """Takes over a listening socket, and accepts nobody while there is no room."""

    def __init__(self, listening: socket.socket, has_room: Callable[[], bool]) -> None:
        super().__init__(listening.family, listening.type, listening.proto, listening.detach())
        self.setblocking(False)
        # Tornado's queue of 128 is that of only twenty browsers.
        self.listen(socket.SOMAXCONN)
        self._has_room = has_room

    def accept(self) -> tuple[socket.socket, Any]:
        if self._has_room():
            return super().accept()
        loop = IOLoop.current()
        loop.update_handler(self, IOLoop.NONE)
        loop.call_later(_RETRY_SECONDS, self._listen_again)
        raise BlockingIOError

    def _listen_again(self) -> None:
        if self.fileno() >= 0:
            IOLoop.current().update_handler(self, IOLoop.READ)
