"""The landing page: choose a preset and watch its barycenter form."""

from functools import cache, lru_cache

import numpy as np
import param

from baryflow_app.canvas.gallery import Gallery, Tile
from baryflow_app.canvas.layers import Labels, Layer, Raster
from baryflow_app.flow.clouds import thumbnail
from baryflow_app.flow.method_chips import method_chips
from baryflow_app.flow.model import METHODS, FlowModel
from baryflow_app.flow.presets import PRESETS, Scene, scene
from baryflow_app.flow.weights import weight_sliders
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.toolkit.controls import segments, slider
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import card, main_control
from baryflow_app.toolkit.text import Text
from baryflow_app.workbench import Workbench

_SHEET_COLUMNS = 4
_SHEET_CELL = 1.75
_DIGIT_BOUNDS = (-3.6, 31.4, 1.2, 26.8)
_ADVICE, _ADVICE_PLACE = "15% of each digit is dirt. Raise Trim to leave it out.", (20, 41)
_ABOUT = (
    "The {result} is the average shape: the one that is cheapest to move onto all the inputs. "
    "The violet particles {doing}. Click one to follow it."
)


class Choice(param.Parameterized):
    """Which inputs the page shows."""

    preset = param.Selector(objects=PRESETS)
    digit = param.Selector(
        default=8, objects=list(range(10)), label="Digit", doc="Average 100 MNIST images of it."
    )


@cache
def thumbnails() -> list[Tile]:
    """A picture of each preset's real inputs."""
    sample = scene("digits").images[0][25]
    tiles = [thumbnail(label, scene(name).inputs) for label, name in list(PRESETS.items())[1:]]
    return [Tile("Digits", [Raster(sample, smooth=True)]), *tiles]


@lru_cache(maxsize=16)
def _contact_sheets(shown: Scene) -> list[Layer]:
    """The original images of the two halves, on either side of the stage."""
    layers: list[Layer] = []
    width = _SHEET_COLUMNS * _SHEET_CELL
    lefts = _DIGIT_BOUNDS[0], _DIGIT_BOUNDS[1] - width
    for source, images, left in zip(shown.inputs, shown.images, lefts, strict=False):
        rows = -(-len(images) // _SHEET_COLUMNS)
        cells = np.zeros((rows * _SHEET_COLUMNS, 28, 28))
        # The last row is not full, and looks better centred.
        full, rest = len(images) - len(images) % _SHEET_COLUMNS, len(images) % _SHEET_COLUMNS
        cells[:full], cells[full + 1 : full + 1 + rest] = images[:full], images[full:]
        sheet = np.hstack(list(np.hstack(list(cells.reshape(rows, _SHEET_COLUMNS, 28, 28)))))
        top = 13.3 + rows * _SHEET_CELL / 2
        bounds = (left, left + width, top - rows * _SHEET_CELL, top)
        name = f"{len(images)} {source.name.lower()}"
        layers.append(Raster(sheet, source.color, bounds, smooth=True, depth=0))
        layers.append(Labels([(left + width / 2, top + 0.8)], [name], depth=0))
    return layers


def _about(flow: FlowModel) -> str:
    if flow.frame and flow.frame.stop_reason == "converged":
        doing = "have settled on it"
    elif flow.job.error or not flow.playback.playing or (flow.frame and flow.frame.stop_reason):
        doing = "have not reached it yet"
    else:
        doing = "are flowing towards it"
    return _ABOUT.format(result="median" if flow.median else "barycenter", doing=doing)


def build(session: Session, url: UrlState) -> Element:
    choice = Choice()
    # A Gaussian cloud and short steps show the flow; from k-means it is over in a blink.
    flow = FlowModel(session, support_size=200, step=0.3, start="gaussian")
    url.bind(choice, "preset", "digit")
    flow.bind_url(url, "support_size", "step", "weights", "start", "seed", "trim", *METHODS)
    workbench = Workbench(flow, url, bound=True)
    names = list(PRESETS.values())
    presets = Gallery(
        "Presets",
        thumbnails(),
        columns=3,
        aspect=1.7,
        on_click=lambda position: setattr(choice, "preset", names[position]),
        help="Choose the inputs to average.",
    )
    digits = segments(choice.param.digit, labelled=False)

    def show_preset() -> None:
        shown = scene(choice.preset, choice.digit)
        presets.mark(names.index(choice.preset))
        digits.visible = bool(shown.images)
        # The link's weights are for the first preset; a later one starts equal, and playing.
        if flow.inputs:
            flow.playback.playing = True
            workbench.display.followed = -1
        flow.param.update(inputs=shown.inputs, weights=() if flow.inputs else flow.weights)
        workbench.display.bounds = _DIGIT_BOUNDS if shown.images else None

    def show_images() -> None:
        sheets = _contact_sheets(scene(choice.preset, choice.digit))
        workbench.stage.draw(images=sheets if workbench.display.inputs else None)

    def advise() -> None:
        wanted = choice.preset == "dirty" and not flow.trim
        workbench.stage.draw(advice=Labels([_ADVICE_PLACE], [_ADVICE], "ink") if wanted else None)

    follow(show_preset, choice.param.preset, choice.param.digit)
    follow(show_images, flow.param.inputs, workbench.display.param.inputs)
    follow(advise, flow.param.inputs, flow.param.trim)
    note = Text(look="note")
    follow(lambda: note.show(_about(flow)), flow.param.status, flow.param.median)
    about = card("", note)
    about.update(look="optional")
    follow(lambda: setattr(about, "visible", not session.presenter), session.param.presenter)
    return workbench.layout(
        card("Inputs and their weights", presets, digits, main_control(weight_sliders(flow))),
        workbench.settings_card(
            slider(flow.param.trim, inline=True), method_chips(flow), unfolded=True
        ),
        right=[about],
    )
