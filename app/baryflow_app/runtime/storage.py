"""The storage of one browser tab, which outlives the tab's sessions and the server itself."""

import base64
import itertools
from collections.abc import Callable
from typing import Any

import param

Answer = dict[str, Any]


class TabStorage(param.Parameterized):
    """Named byte strings in the browser. Each request is answered on the session's thread."""

    at_risk = param.Parameter(frozenset(), doc="The names whose latest content the tab lacks.")

    def __init__(self) -> None:
        super().__init__()
        self._tickets = itertools.count()
        self._open: dict[int, tuple[dict[str, Any], Callable[[Answer], object]]] = {}
        self._send: Callable[[dict[str, Any]], object] | None = None

    def connect(self, send: Callable[[dict[str, Any]], object]) -> None:
        """Send requests through `send` from now on, beginning with those that have waited."""
        self._send = send
        for request, _ in list(self._open.values()):
            send(request)

    def receive(self, answer: Answer) -> None:
        if (waiting := self._open.pop(answer["ticket"], None)) is not None:
            waiting[1](answer)

    def read(self, name: str, then: Callable[[bytes, bool], object]) -> None:
        """Pass `then` the content, empty if there is none, and whether a later one was refused."""
        self._ask(lambda got: then(base64.b64decode(got["content"]), got["outdated"]), read=name)

    def write(self, name: str, content: bytes, then: Callable[[bool], object]) -> None:
        """Store `content`, or remove the name if it is empty, and tell `then` if that worked."""
        text = base64.b64encode(content).decode()
        self._ask(lambda got: then(bool(got["stored"])), write=name, content=text)

    def clear(self) -> None:
        """Remove all that the app has stored in the tab, the pages' settings included."""
        self._ask(lambda _: None, clear=True)

    def _ask(self, then: Callable[[Answer], object], **request: Any) -> None:
        request["ticket"] = next(self._tickets)
        self._open[request["ticket"]] = request, then
        if self._send is not None:
            self._send(request)
