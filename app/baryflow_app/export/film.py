"""A run as a sequence of pictures, detached from the live flow so that a worker can encode it."""

from collections.abc import Sequence
from typing import Any

from baryflow.measure import is_on_a_line
from baryflow_app.canvas.gallery import Tile
from baryflow_app.canvas.layers import encode
from baryflow_app.canvas.stage import Axes, Stage
from baryflow_app.export.picture import Picture
from baryflow_app.flow.display import Display
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.scene import frame_layers, input_view, surroundings
from baryflow_app.flow.solver import VISIBLE_TRAVEL, Frame
from baryflow_app.flow.stage import OWN_LAYERS, move_seconds
from baryflow_app.toolkit.text import number

_MOST_KEY_FRAMES = 40


class Film:
    """What the stage shows of `flow` now, and has shown up to now.

    With `stage`, it has that window, that side of a room and the layers that the page has added.
    """

    def __init__(
        self, flow: FlowModel, display: Display, axes: Axes | None, stage: Stage | None = None
    ) -> None:
        self.frames: Sequence[Frame] = flow.history
        self.shown: Frame = flow.frame
        self.theme = flow.session.theme
        self._on_a_line = is_on_a_line(self.shown.leg.measures[0])
        self._axes = Axes(axes.x if axes else "", "Density") if self._on_a_line else axes
        self._inputs = list(flow.inputs)
        self._display = Display(**{k: v for k, v in display.param.values().items() if k != "name"})
        self._bounds = stage.bounds if stage else None
        self._scenery = stage.layers_except(OWN_LAYERS) if stage else []
        self._camera = None
        if around := surroundings(self._inputs, display):
            self._camera, self._axes = stage.camera if stage else around.camera, None
            self._scenery += around.walls()

    def still(self) -> dict[str, Any]:
        """An encoded picture of the frame on show. The shots before it only lay the trails."""
        past = [frame for frame in self._key_frames() if frame.travel < self.shown.travel]
        frames = [*past, self.shown] if self._display.trails else [self.shown]
        return self._encode(frames, whole_from=len(frames) - 1)

    def moving(self) -> dict[str, Any]:
        """An encoded picture with a shot for each key frame. The browser moves between them."""
        return self._encode(self._key_frames(), whole_from=0)

    def _encode(self, frames: Sequence[Frame], whole_from: int) -> dict[str, Any]:
        display, last = self._display, frames[-1]
        inputs, bounds = input_view(self._inputs, display, last)
        bounds = self._bounds or bounds
        under = [*(inputs if display.inputs else []), *self._scenery]
        tile = Tile("", under, bounds, camera=self._camera)
        picture = Picture([tile], legend=self._legend(), axes=self._axes, equal=not self._on_a_line)
        plain = Display(projection=display.projection, room=display.room, space=display.space)
        shots = []
        for at, frame in enumerate(frames):
            shown = display if at >= whole_from else plain
            layers = frame_layers(frame, shown, bounds, reached=last.iteration)
            caption = f"Iteration {frame.iteration}   ·   Objective {number(frame.objective, 6)}"
            encoded = {name: encode(layer) for name, layer in layers.items()}
            seconds = move_seconds(frames[max(at - 1, 0)], frame)
            shots.append({"caption": caption, "seconds": seconds, "layers": encoded})
        return picture.encode() | {"shots": shots}

    def _legend(self) -> list[tuple[str, str]]:
        result = "Median" if self.shown.leg.median else "Barycenter"
        inputs = self._inputs if self._display.inputs else []
        grouped = [one.name for one in inputs if len(one.measures) > 1 and not self._on_a_line]
        singles = [(one.name, one.color) for one in inputs if one.name not in grouped]
        return [(result, "accent"), *([(", ".join(grouped), "faint")] if grouped else []), *singles]

    def _key_frames(self) -> list[Frame]:
        """The first frame, the last, and those between that look different enough."""
        first, *middle, last = [*self.frames, self.frames[-1]]
        least = max(VISIBLE_TRAVEL, (last.travel - first.travel) / _MOST_KEY_FRAMES)
        kept = [first]
        for frame in middle:
            if frame is last or frame.travel - kept[-1].travel >= least:
                kept.append(frame)
        return kept
