"""The tools above the stage of the Your data page, and the window in which they work."""

import numpy as np

from baryflow.measure import FLAT
from baryflow_app.canvas.layers import Labels
from baryflow_app.canvas.stage import Axes, Pointer
from baryflow_app.flow.scene import surroundings
from baryflow_app.flow.stage import FlowStage
from baryflow_app.pages.data.model import DataModel
from baryflow_app.pages.data.sketch import Sketch
from baryflow_app.toolkit.controls import button, segments, select
from baryflow_app.toolkit.element import follow
from baryflow_app.toolkit.layout import row, spacer
from baryflow_app.toolkit.text import Text

_BLANK_WINDOW = (-5.0, 5.0, -4.0, 4.0)
_MODES = {"draw": "draw", "add": "draw", "erase": "drag", "move": "drag"}


class SketchTools:
    """Connects the stage's pointer to `sketch`. `rows` holds the controls.

    The window is fixed, so that nothing shifts under the pointer, and is fitted to new files.
    """

    def __init__(self, data: DataModel, sketch: Sketch, view: FlowStage) -> None:
        self._data, self._sketch, self._view = data, sketch, view
        viewpoint = data.viewpoint
        self._undo = button(
            "Undo", "Take back the last change.", data.undo, icon="undo", keys=["z"]
        )
        fit = button("Fit", "Fit the window to the inputs.", self._refit, icon="fit")
        self._columns = [select(viewpoint.param.x), select(viewpoint.param.y)]
        self._views = [segments(viewpoint.param[v], labelled=False) for v in ("view", "flat_view")]
        self._hint = Text(look="note")
        self._projection = row(*self._views, *self._columns, self._hint)
        self._tools = segments(sketch.param.tool, labelled=False)
        tools = row(self._tools, spacer(), self._undo, fit)
        self.rows = (tools, self._projection)
        follow(self._listen, sketch.param.tool)
        follow(self._refresh, data.param.collection, viewpoint.param.view, sketch.param.tool)
        sketch.camera = lambda: view.stage.camera
        view.stage.on_turn = viewpoint.param.update
        follow(
            lambda: view.stage.turn(viewpoint.yaw, viewpoint.pitch),
            viewpoint.param.yaw,
            viewpoint.param.pitch,
        )
        follow(self._fit, data.param.reframed)
        data.display.param.watch(self._fit_densities, "bandwidth")

    def _listen(self) -> None:
        mode = _MODES.get(self._sketch.tool, "click")
        self._view.stage.listen(mode, self._view.pick if mode == "click" else self._hear)

    def _hear(self, pointer: Pointer) -> None:
        sketch = self._sketch
        if not (np.isfinite(pointer.path).all() and 0 < pointer.pixel < np.inf):
            return
        if _MODES[sketch.tool] == "draw":
            if pointer.kind == "up":
                sketch.draw(pointer.path, pointer.pixel)
        elif pointer.kind == "up":
            sketch.release(pointer.path, pointer.pixel)
        else:
            (sketch.press if pointer.kind == "down" else sketch.drag)(pointer.xy, pointer.pixel)

    def _refresh(self) -> None:
        data = self._data
        self._undo.update(disabled=not data.can_undo)
        self._tools.update(disabled=data.collection.space is not FLAT)
        self._projection.visible = data.collection.dimension > 2
        for choice in self._columns:
            choice.visible = data.viewpoint.view == "columns"
        solid = data.collection.dimension == 3
        self._views[0].visible, self._views[1].visible = solid, not solid
        tool_drags = self._sketch.tool in _MODES
        hint = "Choose Follow to orbit by dragging." if tool_drags else "Drag to orbit."
        self._hint.show(hint if solid and data.viewpoint.view == "space" else "")
        self._invite()

    def _refit(self) -> None:
        (self._data.reframe if self._data.display.room else self._fit)()

    def _fit(self) -> None:
        display, empty = self._data.display, not self._data.collection.entries
        self._view.set_axes(Axes(*self._data.titles))
        display.bounds = None
        display.bounds = _BLANK_WINDOW if empty else self._view.bounds
        around = surroundings(self._data.flow.inputs, display)
        if around and around.camera:
            self._data.viewpoint.face(around.camera.yaw, around.camera.pitch)
        self._view.stage.reset_zoom()
        self._invite()

    def _fit_densities(self, _: object) -> None:
        if self._data.collection.dimension == 1:
            self._fit()

    def _invite(self) -> None:
        hint = None
        if not self._data.collection.entries:
            left, right, bottom, top = self._view.bounds
            middle = [((left + right) / 2, (bottom + top) / 2)]
            hint = Labels(middle, ["Draw two or more shapes here, or add files."])
        self._view.stage.draw(hint=hint)
