"""The controls of a blend: the knob for its weights, its play button and its mark of exactness."""

from collections.abc import Callable, Sequence
from typing import Any

from baryflow_app.blend.geometry import CORNERS, place_of, weights_at
from baryflow_app.blend.model import Blend
from baryflow_app.blend.tour import LEG_SECONDS, Tour
from baryflow_app.canvas.gallery import Tile
from baryflow_app.flow.inputs import input_color
from baryflow_app.toolkit.controls import button
from baryflow_app.toolkit.element import Element, follow


class WeightsHandle(Element):
    """A knob on a line, in a triangle or in a square, with an input at each corner.

    `on_grab` is called before each move that the visitor makes, and other moves take the knob
    `seconds`. With a `tour` of the weights, the knob glides along with it, and a move pauses it.
    """

    def __init__(
        self, blend: Blend, on_grab: Callable[[], object] = lambda: None, tour: Tour | None = None
    ) -> None:
        super().__init__("weights-handle", (), self._hear, corners=[], place=[0, 0], shares=[])
        self.seconds = 0.0
        self._blend, self._on_grab, self._tour = blend, on_grab, tour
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
            touring = self._tour is not None and self._tour.playing and self._tour.gliding
            seconds = LEG_SECONDS if touring else self.seconds
            self.update(place=place_of(shares).tolist(), shares=shares.tolist(), seconds=seconds)

    def _hear(self, message: dict[str, Any]) -> None:
        self._on_grab()
        count = len(self.props["corners"])
        weights = weights_at(message["place"], count) if "place" in message else ()
        if self._tour is None:
            self._blend.weights = weights
        else:
            self._tour.paused_at = weights or (1.0,) * count


def tour_button(tour: Tour, help: str) -> Element:
    """Plays or pauses, as the space bar does too."""
    play = button("Pause", help, tour.toggle, icon="pause", look="bare primary big", keys=[" "])

    def refresh() -> None:
        action = "Pause" if tour.playing else "Play"
        play.update(label=action, symbol=action.lower())

    follow(refresh, tour.param.paused_at)
    return play


def settling_mark(blend: Blend, tour: Tour | None = None) -> Element:
    """A badge: "Still settling", "Exact" or "Failed". Give it the `tour` of the weights, if any."""
    mark = Element("settling-mark", state="settling")

    def refresh() -> None:
        settling = blend.settling or (tour is not None and tour.gliding)
        failed = blend.settling and blend.job.error
        mark.update(state="failed" if failed else "settling" if settling else "exact")

    follow(
        refresh,
        blend.param.settling,
        blend.job.param.error,
        *([tour.param.gliding] if tour else []),
    )
    return mark
