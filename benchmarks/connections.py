"""HTTP as a browser speaks it: six connections at once, each kept until the server closes it."""

import asyncio
import re
from urllib.parse import urlsplit

_MOST_AT_ONCE = 6
Connection = tuple[asyncio.StreamReader, asyncio.StreamWriter]


class Connections:
    """One browser's connections to a server on this machine."""

    def __init__(self) -> None:
        self._idle: list[Connection] = []
        self._turns = asyncio.Semaphore(_MOST_AT_ONCE)

    async def fetch(self, url: str) -> bytes:
        async with self._turns:
            while self._idle:
                try:
                    return await self._ask(self._idle.pop(), url)
                except _UnansweredError:
                    continue
            port = urlsplit(url).port
            return await self._ask(await asyncio.open_connection("127.0.0.1", port), url)

    def close(self) -> None:
        while self._idle:
            self._idle.pop()[1].close()

    async def _ask(self, connection: Connection, url: str) -> bytes:
        (reader, writer), parts = connection, urlsplit(url)
        target = url.partition(parts.netloc)[2]
        writer.write(f"GET {target} HTTP/1.1\r\nHost: {parts.netloc}\r\n\r\n".encode())
        try:
            head = await reader.readuntil(b"\r\n\r\n")
        except (asyncio.IncompleteReadError, ConnectionError) as error:
            writer.close()
            raise _UnansweredError(url) from error
        if not head.startswith(b"HTTP/1.1 200"):
            raise ConnectionError(f"{url}: {head.splitlines()[0].decode()}")
        body = await reader.readexactly(int(re.search(rb"Content-Length: (\d+)", head)[1]))
        self._idle.append(connection)
        return body


class _UnansweredError(ConnectionError):
    """The connection was closed first. A browser asks again only if it had used it before."""
