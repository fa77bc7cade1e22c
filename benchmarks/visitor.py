"""A visitor without a browser, for the load test.

Thirty Chromiums would measure this machine's graphics, not the server. This client loads the page
and its scripts as a browser with an empty cache does, opens its session, and plays flows at a
browser's pace, with the messages of the Surface's scripts.
"""

import asyncio
import base64
import json
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import urljoin

from tornado.websocket import websocket_connect

from benchmarks.connections import Connections

TIMEOUT_SECONDS = 60


def _map(**entries: Any) -> dict[str, Any]:
    return {"type": "map", "entries": list(entries.items())}


class TurnedAwayError(ConnectionError):
    """The server's page said that it is full."""


class Visitor:
    """One session. `sizes` has the particle count of each frame it was sent, and `pictures`
    counts the frames of any kind."""

    def __init__(self) -> None:
        self.sizes: list[int] = []
        self.pictures = 0
        self.notices: list[str] = []
        self.props: dict[int, dict[str, Any]] = {}
        self._changed = asyncio.Event()
        self._sent = 0
        self._connections = Connections()

    async def open(self, url: str) -> None:
        async with asyncio.timeout(TIMEOUT_SECONDS):
            page = (await self._connections.fetch(url)).decode()
            if "the server is full" in page:
                raise TurnedAwayError
            linked = re.findall(r'<(?:script|link)[^>]* (?:src|href)="(static/[^"]+)"', page)
            await asyncio.gather(*(self._connections.fetch(urljoin(url, one)) for one in linked))
        token = re.search(r'"token":"([^"]+)"', page)[1]
        address = url.partition("?")[0].replace("http", "ws", 1).rstrip("/") + "/ws"
        self._socket = await websocket_connect(address, subprotocols=["bokeh", token])
        await self._read()
        self._write("PULL-DOC-REQ", {})
        self._listener = asyncio.create_task(self._listen())
        self._listener.add_done_callback(lambda _: self._changed.set())
        await self.until(lambda: self.props)

    def close(self) -> None:
        self._connections.close()
        if hasattr(self, "_listener"):
            self._listener.cancel()
            self._socket.close()

    async def until(self, condition: Callable[[], object]) -> None:
        async with asyncio.timeout(TIMEOUT_SECONDS):
            while not condition():
                if self._listener.done():
                    raise ConnectionError from self._listener.exception()
                self._changed.clear()
                await self._changed.wait()

    def find(self, label: str) -> int:
        """The element with this label."""
        return [key for key, props in self.props.items() if props.get("label") == label][-1]

    def send(self, element: int | None, **message: Any) -> None:
        if not self._listener.done():
            self._event(
                "data_event", model={"id": self._surface}, data=json.dumps([element, message])
            )

    def _event(self, name: str, **values: Any) -> None:
        event = {"type": "event", "name": name, "values": _map(**values)}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._write("PATCH-DOC", {"events": [sent]})

    def _write(self, kind: str, content: dict[str, Any]) -> None:
        self._sent += 1
        for part in ({"msgid": str(self._sent), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _read(self) -> tuple[dict[str, Any], dict[str, Any]]:
        header, _, content = [json.loads(await self._socket.read_message()) for _ in range(3)]
        for _ in range(2 * header.get("num_buffers", 0)):
            await self._socket.read_message()
        return header, content

    async def _listen(self) -> None:
        while True:
            header, content = await self._read()
            if header["msgtype"] == "ERROR":
                self.notices.append(content["text"])
            if "doc" in content:
                self._surface = content["doc"]["roots"][0]["id"]
                self._event("document_ready")
                self.send(None)
            for event in content.get("events", ()):
                if event["kind"] == "MessageSent":
                    _, changes = json.loads(dict(event["msg_data"]["values"]["entries"])["data"])
                    for change in changes:
                        self._apply(change.get("root", change))
            self._changed.set()

    def _apply(self, change: dict[str, Any]) -> None:
        element = change["key"]
        self.props.setdefault(element, {}).update(change.get("props", {}))
        notices = self.props[element].get("notices", ())
        self.notices += [text for _, text in notices if text not in self.notices]
        for child in change.get("children", ()):
            self._apply(child)
        if "remove" in change:
            del self.props[element]
        if "message" in change:
            self._receive(element, change["message"])

    def _receive(self, element: int, message: dict[str, Any]) -> None:
        for layer in message.get("layers", {}).get("particles", ()):
            self.sizes.append(len(base64.b64decode(layer["xy"])) // 8)
        if message.get("serial") is not None:
            self.pictures += 1
            asyncio.get_running_loop().call_later(
                message["seconds"] + message["hold"],
                lambda: self.send(element, drawn=message["serial"]),
            )
