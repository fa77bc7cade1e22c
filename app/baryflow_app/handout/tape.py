"""Stands in for the browser, and keeps what a lesson's views would have it draw."""

import base64
import json
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from baryflow_app.canvas.layers import pack
from baryflow_app.canvas.stage import Stage
from baryflow_app.toolkit.element import Element

_NEED_A_SERVER = {
    *("action", "entry", "menu", "play-bar", "progress"),
    *("segments", "select", "slider", "toggle", "upload"),
}
# Places are kept to a fraction of a pixel. The digits beyond would be most of the file.
_STEPS_ACROSS = 4096


class Pool:
    """JSON values by number. Most of a picture outlasts a frame, and is then stored once."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def add(self, value: object) -> int:
        text = json.dumps(value, separators=(",", ":"))
        return self._numbers.setdefault(text, len(self._numbers))

    def json(self) -> str:
        return f"[{','.join(self._numbers)}]"


def _rounded(layer: dict[str, Any], bounds: Sequence[float]) -> dict[str, Any]:
    left, right, bottom, top = bounds
    if len(layer.get("origin", ())) != 2 or "readings" in layer:
        return layer
    # On powers of two, the last bytes of each number are zero.
    steps = np.exp2(
        [math.frexp(span / _STEPS_ACROSS)[1] - 1 for span in (right - left, top - bottom)]
    )
    offsets = np.frombuffer(base64.b64decode(layer["xy"]), "<f4").reshape(-1, 2)
    origin = np.round(layer["origin"] / steps) * steps
    places = np.round((offsets + layer["origin"]) / steps) * steps
    return layer | {"xy": pack(places - origin, "<f4"), "origin": origin.tolist()}


class Tape:
    """The surface of the elements that it has seen.

    When a stage asks to hear that its picture was shown, `after(seconds, answer)` is called.
    """

    def __init__(self, pool: Pool, after: Callable[[float, Callable[[], object]], object]) -> None:
        self._pool, self._after = pool, after
        self._messages: dict[Element, dict[str, Any]] = {}
        self._seconds: dict[Element, float] = {}

    def post(self, element: Element, **change: Any) -> None:
        if (message := change.get("message")) is None:
            return
        if isinstance(element, Stage):
            message = self._stage_message(element, message)
        self._messages[element] = message

    def replace_children(self, element: Element) -> None:
        """The next picture finds them."""

    def picture(self, elements: Sequence[Element]) -> list[int]:
        """The numbers in the pool of these elements as they are now, for `static/replay.js`."""
        for element in elements:
            if not isinstance(element, Element):
                raise TypeError(f"a handout cannot hold a {type(element).__name__}")
        return [self._node(one) for one in elements if one.kind not in _NEED_A_SERVER]

    def _node(self, element: Element) -> int:
        if element.surface is not self:
            element.surface = self
            if element.on_shown is not None:
                element.on_shown()
        props, children = dict(element.props), self.picture(element.objects)
        if isinstance(element, Stage):
            props |= {"pointer": None, "help": ""}
        elif element.objects and not children:
            props["hidden"] = True
        return self._pool.add(
            {
                "kind": element.kind,
                "props": self._pool.add(props),
                "children": children,
                "message": self._messages.get(element),
                "seconds": round(self._seconds.pop(element, 0), 3),
            }
        )

    def _stage_message(self, stage: Stage, message: dict[str, Any]) -> dict[str, Any]:
        """All that the stage shows, of which `message` has only what changed."""
        bounds, seconds = message["bounds"], message["seconds"]
        layers = self._messages.get(stage, {}).get("layers", {}) | {
            name: [self._pool.add(_rounded(layer, bounds)) for layer in group]
            for name, group in message["layers"].items()
        }
        self._seconds[stage] = max(self._seconds.get(stage, 0), seconds)
        if message["serial"] is not None and stage.receive is not None:
            answer = partial(stage.receive, {"drawn": message["serial"]})
            self._after(seconds + message["hold"], answer)
        return {"layers": layers, "bounds": bounds, "camera": message["camera"]}
