"""The one Panel component of a visit. It keeps the browser's tree of elements equal to ours."""

import itertools
import json
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import panel as pn
import param
from panel.custom import Children, JSComponent

from baryflow_app.runtime.session import Session, explain
from baryflow_app.toolkit.element import Element

# A proxy such as Jupyter's drops the connection at a message of 10 MB.
_LONGEST_MESSAGE = 2**20


@dataclass(eq=False)
class _Mount:
    """An object on screen. A Panel object is drawn by Panel, inside `holder`.

    The holder is empty until the browser has placed it. Panel builds a component's child some
    milliseconds before it renders it, and a layout in between fails on a Bokeh figure.
    """

    key: int
    item: Any
    parent: "_Mount | None" = None
    children: list["_Mount"] = field(default_factory=list)
    holder: pn.Column | None = None


def _batches(changes: list[dict[str, Any]]) -> Iterator[str]:
    """The changes as JSON: whole, or if they are long, as with a download, in pieces."""
    text = json.dumps(changes)
    # A browser knows its first batch by the root in it.
    if len(text) <= _LONGEST_MESSAGE or any("root" in change for change in changes):
        yield text
        return
    for start in range(0, len(text), _LONGEST_MESSAGE):
        end = start + _LONGEST_MESSAGE
        yield json.dumps([{"piece": text[start:end], "last": end >= len(text)}])


class Surface(JSComponent):
    """Shows `root`, and sends all that changes in one turn of the event loop as one message.

    A Panel component for each element would cost every visit a Bokeh model for each, built on the
    event loop while all other visitors wait. A subclass sets `_esm` to `assets.surface_module` of
    the folders whose elements it shows.
    """

    holders = Children()
    guest = param.Boolean(doc="The page is someone else's: see embed/static/guest.js.")

    # Otherwise Panel would draw the whole surface anew whenever a chart comes or goes.
    _render_policy = "manual"

    def __init__(self, session: Session, root: Element, **params: Any) -> None:
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_width"} | params)
        self._session, self._root = session, root
        self._keys, self._serials = itertools.count(), itertools.count()
        self._by_key: dict[int, _Mount] = {}
        self._by_item: dict[int, _Mount] = {}
        self._changes: list[dict[str, Any]] = []
        self._newly_shown: list[Element] = []

    def post(self, element: Element, **change: Any) -> None:
        """Queue new `props`, new `children` or a `message` for an element on screen."""
        self._queue({"key": self._by_item[id(element)].key, **change})

    def replace_children(self, element: Element) -> None:
        """Show the element's new `objects`. Those that stay are not drawn again."""
        mount = self._by_item[id(element)]
        staying = set(map(id, element.objects))
        for child in mount.children:
            if child.parent is mount and id(child.item) not in staying:
                self._unmount(child)
        self.post(element, children=self._mount_children(mount))

    def call_roll(self) -> None:
        """Ask for a message from each browser that still shows the surface. It needs no turn."""
        self._send_msg(json.dumps([None, next(self._keys)]))  # No two messages are equal.

    def _queue(self, change: dict[str, Any]) -> None:
        if not self._changes:
            self._session.call(self._flush)
        self._changes.append(change)

    def _flush(self) -> None:
        while self._newly_shown:
            element = self._newly_shown.pop(0)
            if element.surface is self and element.on_shown is not None:
                element.on_shown()
        changes, self._changes = self._changes, []
        if not changes:
            return
        self._post_in_turn(deque(f"[{next(self._serials)},{one}]" for one in _batches(changes)))
        if self._mounted_holders() != self.holders:
            # Panel drops a change to a model that is made while the page is loading.
            pn.state.onload(partial(self._session.call, self._show_holders))

    def _post_in_turn(self, texts: deque[str]) -> None:
        # Bokeh may join all that one turn sends, and a turn takes only a few calls in a row.
        self._send_msg(texts.popleft())
        if texts:
            self._session.call(partial(self._post_in_turn, texts))

    def _mounted_holders(self) -> list[pn.Column]:
        return [mount.holder for mount in self._by_key.values() if mount.holder is not None]

    def _show_holders(self) -> None:
        self.holders = self._mounted_holders()

    def _mount(self, item: Any, parent: _Mount | None) -> dict[str, Any]:
        if (mount := self._by_item.get(id(item))) is not None:
            mount.parent = parent
            return {"key": mount.key}
        mount = _Mount(next(self._keys), item, parent)
        self._by_key[mount.key] = self._by_item[id(item)] = mount
        if not isinstance(item, Element):
            mode = "stretch_both" if item.sizing_mode == "stretch_both" else "stretch_width"
            mount.holder = pn.Column(margin=0, sizing_mode=mode, tags=[mount.key])
            return {"key": mount.key, "kind": "slot", "props": {"look": mode}, "children": []}
        item.surface = self
        if item.on_shown is not None:
            self._newly_shown.append(item)
        children = self._mount_children(mount)
        return {
            "key": mount.key,
            "kind": item.kind,
            "props": dict(item.props),
            "children": children,
        }

    def _mount_children(self, mount: _Mount) -> list[dict[str, Any]]:
        nodes = [self._mount(item, mount) for item in mount.item.objects]
        mount.children = [self._by_key[node["key"]] for node in nodes]
        return nodes

    def _unmount(self, mount: _Mount) -> None:
        for child in mount.children:
            if child.parent is mount:
                self._unmount(child)
        del self._by_key[mount.key], self._by_item[id(mount.item)]
        mount.parent = None
        if isinstance(mount.item, Element):
            mount.item.surface = None
        self._queue({"key": mount.key, "remove": True})

    def _handle_msg(self, text: str) -> None:
        # Through the session, so that whatever is sent in answer goes out under its hold.
        self._session.call(partial(self._receive, text))

    def _receive(self, text: str) -> None:
        try:
            key, message = json.loads(text)
            if key is None:
                self._session.reduced_motion = bool(message)
                if self._root.surface is not None:
                    self._unmount(self._by_item[id(self._root)])
                self._queue({"root": self._mount(self._root, None)})
            elif (mount := self._by_key.get(key)) is None:
                pass
            elif mount.holder is None:
                mount.item.receive(message)
            elif not mount.holder.objects:
                mount.holder.objects = [mount.item]
        except Exception as error:
            self._session.notify(explain(error))
        self._flush()
