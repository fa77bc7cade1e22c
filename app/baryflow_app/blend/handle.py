"""The knob that sets a blend's weights, and the mark of a result that is still settling."""

from collections.abc import Callable, Sequence
from typing import Any

from baryflow_app.blend.geometry import CORNERS, place_of, weights_at
from baryflow_app.blend.model import Blend
from baryflow_app.canvas.gallery import Tile
from baryflow_app.flow.inputs import input_color
from baryflow_app.toolkit.element import Element, follow


class WeightsHandle(Element):
    """A knob on a line, in a triangle or in a square, with an input at each corner.

    `on_grab` is called before each move that the visitor makes. A move that they did not make
    takes the knob `seconds`.
    """

    def __init__(self, blend: Blend, on_grab: Callable[[], object] = lambda: None) -> None:
        super().__init__("weights-handle", (), self._hear, corners=[], place=[0, 0], shares=[])
        self.seconds = 0.0
        self._blend, self._on_grab = blend, on_grab
        blend.param.watch(self._place_knob, "weights")

    def show(self, inputs: Sequence[Tile]) -> None:
        """Name two to four inputs. A tile with layers is drawn at its corner, else a dot."""
        places = CORNERS[len(inputs)].tolist()
        self.update(
            corners=[
                {"tile": tile.encoded, "color": input_color(at), "place": places[at]}
                for at, tile in enumerate(inputs)
            ]
        )
        self._place_knob()

    def _place_knob(self, *_: object) -> None:
        if count := len(self.props["corners"]):
            shares = self._blend.shares_of(count)
            self.update(
                place=place_of(shares).tolist(), shares=shares.tolist(), seconds=self.seconds
            )

    def _hear(self, message: dict[str, Any]) -> None:
        self._on_grab()
        count = len(self.props["corners"])
        self._blend.weights = weights_at(message["place"], count) if "place" in message else ()


def settling_mark(blend: Blend) -> Element:
    """A small badge for a card's title: "Still settling", "Exact" or "Failed"."""
    mark = Element("settling-mark", state="settling")

    def refresh() -> None:
        failed = blend.settling and blend.job.error
        mark.update(state="failed" if failed else "settling" if blend.settling else "exact")

    follow(refresh, blend.param.settling, blend.job.param.error)
    return mark
