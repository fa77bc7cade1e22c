"""The parts that pages are made of. A script under `static/` draws each kind."""

import base64
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, Protocol

import param


class Carrier(Protocol):
    """What takes an element's changes to the browser."""

    def post(self, element: "Element", **change: Any) -> None: ...

    def replace_children(self, element: "Element") -> None: ...


def follow(callback: Callable[[], object], *parameters: param.Parameter) -> None:
    """Call `callback` now and whenever one of these parameters, `model.param.name`, changes."""
    names = defaultdict(list)
    for parameter in parameters:
        names[parameter.owner].append(parameter.name)
    for owner, watched in names.items():
        owner.param.watch(lambda *_: callback(), watched)
    callback()


class Element:
    """A box, a text, a control or a canvas.

    `kind` names the function in the scripts' `kinds` that draws it, and `props` are its arguments.
    `objects` are its children: elements, or Panel objects such as charts. `receive` gets what the
    script sends back. While the element is on screen, `surface` carries the messages.
    `on_shown` is called each time that it is drawn anew, and may send what its script lacks.
    """

    def __init__(
        self,
        kind: str,
        objects: Iterable[Any] = (),
        receive: Callable[[dict[str, Any]], object] | None = None,
        **props: Any,
    ) -> None:
        self.kind = kind
        self.props = props
        self.receive = receive
        self.on_shown: Callable[[], object] | None = None
        self.surface: Carrier | None = None
        self._objects = list(objects)

    @property
    def objects(self) -> list[Any]:
        return list(self._objects)

    @objects.setter
    def objects(self, objects: Iterable[Any]) -> None:
        self._objects = list(objects)
        if self.surface is not None:
            self.surface.replace_children(self)

    @property
    def visible(self) -> bool:
        return not self.props.get("hidden")

    @visible.setter
    def visible(self, visible: bool) -> None:
        self.update(hidden=not visible)

    def update(self, **props: Any) -> None:
        """Change some of the props, such as a control's `disabled` or a card's `title`."""
        changed = {
            name: value for name, value in props.items() if self.props.get(name, ...) != value
        }
        self.props |= changed
        if changed and self.surface is not None:
            self.surface.post(self, props=changed)

    def send(self, **message: Any) -> None:
        """Pass a message to the element's script, if it is on screen."""
        if self.surface is not None:
            self.surface.post(self, message=message)

    def save(self, name: str, content: bytes) -> None:
        """Have the browser download a file."""
        self.send(save={"name": name, "data": base64.b64encode(content).decode()})

    def copy(self, text: str) -> None:
        """Put text on the visitor's clipboard."""
        self.send(copy=text)
