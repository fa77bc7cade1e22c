"""Your data: upload or draw inputs, and take their barycenter away."""

from collections.abc import Callable
from functools import partial

from markupsafe import Markup

from baryflow_app.canvas.stage import Axes
from baryflow_app.flow.method_chips import method_chips
from baryflow_app.pages.data.examples import EXAMPLES
from baryflow_app.pages.data.file_list import file_list
from baryflow_app.pages.data.input_list import input_list
from baryflow_app.pages.data.loading import loading_code
from baryflow_app.pages.data.model import FLOW_SETTINGS, VIEW_SETTINGS, DataModel
from baryflow_app.pages.data.sketch import Sketch
from baryflow_app.pages.data.sketch_tools import SketchTools
from baryflow_app.pages.data.workspace import SUFFIX
from baryflow_app.runtime.limits import APP_LIMITS
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.toolkit.controls import button, progress, slider
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card, column, grid, main_control, menu
from baryflow_app.toolkit.text import Text
from baryflow_app.toolkit.upload import Upload
from baryflow_app.workbench import Workbench

_KINDS = {
    "Tables and spectra": "CSV, TSV, text, xlsx, Parquet",
    "Arrays": "npy, npz, MATLAB",
    "Pictures": "PNG, JPEG, TIFF, WebP, GIF, BMP and more",
    "Meshes": "PLY, OBJ, OFF, STL, XYZ",
}
_SIZE = f"Up to {APP_LIMITS.file_bytes // 10**6} MB."
_UPLOAD_HELP = " ".join([*(f"{kind}: {formats}." for kind, formats in _KINDS.items()), _SIZE])
_FORMATS = Markup("<br>").join(
    Markup("<b>{}:</b> {}").format(kind, formats) for kind, formats in _KINDS.items()
) + Markup(
    "<br>{} A table has one point a row; a column named mass weighs them, and one named group "
    "splits them into inputs."
).format(_SIZE)
_NOT_KEPT = "This tab cannot keep these inputs through a reload. Save a workspace."
_INSTRUCTIONS = Markup(
    "<p><b>Draw</b> makes each stroke an input. <b>Add to</b> extends the nearest one, and "
    "<b>Erase</b> rubs points out.</p>"
    "<p><b>Move</b> drags an input while the barycenter follows. <b>Follow</b> shows where one "
    "particle’s mass goes.</p>"
    "<p>Histograms and spectra are drawn as curves, and three coordinates in 3-D. With more, "
    "you choose the view. Sites go on a globe, and times of day on a dial.</p>"
    "<p><b>Export</b> saves the particles, a picture, an animation or a Python script.</p>"
    "<p><small>Your data lasts as long as this tab. For longer, save a workspace.</small></p>"
)


def _files_card(data: DataModel) -> Element:
    upload = Upload(
        "Drop or choose files",
        _UPLOAD_HELP,
        data.add_files,
        data.refuse,
        max_bytes=APP_LIMITS.file_bytes,
        max_files=APP_LIMITS.measures,
    )
    refusal, formats = Text(look="error"), Text(_FORMATS, look="note")
    warning = Text(look="error")

    def load(make: Callable[[], tuple[str, bytes]]) -> None:
        data.add_files([make()])

    first, *others = (button(label, help, partial(load, make)) for label, help, make in EXAMPLES)
    example = column(first, grid(*others))
    example.update(look="column tight")

    def refresh() -> None:
        refusal.show(data.error or (_NOT_KEPT if data.backup.refused else ""))
        warning.show(data.collection.warning or "")
        formats.visible = example.visible = not (data.collection.files or data.collection.entries)

    follow(refresh, data.param.error, data.param.collection, data.backup.param.refused)
    parts = [upload, progress(data.job), refusal, warning, formats, example, file_list(data)]
    return card("Files", *parts, aside=[_workspace_menu(data)])


def _workspace_menu(data: DataModel) -> Element:
    save = button(
        "Save workspace",
        "Download the inputs, the settings and the particles as one file.",
        lambda: data.save_workspace(element.save),
        icon="download",
        look="quiet",
    )
    follow(lambda: save.update(disabled=not data.collection.entries), data.param.collection)
    upload = Upload(
        "Open a workspace",
        "Replace the inputs and the settings with those of a saved file.",
        lambda files: data.open_workspace(*files[0]),
        data.refuse,
        max_bytes=APP_LIMITS.file_bytes,
        accept=SUFFIX,
    )
    forget = button(
        "Clear this tab",
        "Remove the inputs, and all that this browser tab has kept of your visit.",
        data.forget,
        icon="close",
        look="quiet",
    )
    element = menu("Workspace", "Save your work to a file, or open one.", save, forget, upload)
    return element


def build(session: Session, url: UrlState) -> Element:
    data = DataModel(session)
    sketch, flow = Sketch(data), data.flow
    flow.bind_url(url, *FLOW_SETTINGS)
    url.bind(data.viewpoint, *VIEW_SETTINGS)
    url.bind(sketch, "tool")
    # The URL may name any column, but the lists need not carry a thousand until there is data.
    data.viewpoint.offer(("",) * (max(data.viewpoint.x, data.viewpoint.y) + 1))
    workbench = Workbench(
        flow,
        url,
        display=data.display,
        bound=True,
        axes=Axes(),
        help="Draw, erase or drag inputs with the tool chosen above.",
    )
    tools = SketchTools(data, sketch, workbench.flow_stage)
    workbench.export.loading = lambda: loading_code(data.collection)

    def name_exports() -> None:
        workbench.export.columns = data.collection.columns
        workbench.export.offer_grids(data.collection.canvases, bins=data.collection.are_histograms)
        workbench.export.axes = Axes(*data.titles)

    follow(name_exports, data.param.collection, data.param.titles)
    nothing = Text("Each file, group or drawn shape is listed here, with its weight.", look="note")
    settings = workbench.settings_card(method_chips(flow), grow=False)
    readings = [workbench.status_card(), workbench.curves_card()]
    weights = main_control(input_list(data), slider(flow.param.trim, inline=True))
    inputs = card("Inputs and their weights", nothing, weights, grow=True)
    instructions = card("How it works", Text(_INSTRUCTIONS), grow=True)
    stage_card = workbench.stage_card(*tools.rows)
    # Disabled rather than hidden, so that the stage does not shift under the first stroke.
    play_bar, *rest = stage_card.objects
    lock = Element("controls-lock", [play_bar])
    stage_card.objects = [lock, *rest]

    def arrange() -> None:
        lock.update(disabled=not data.collection.entries)
        settings.visible = not session.presenter
        nothing.visible = instructions.visible = not data.collection.entries
        for part in (weights, *readings):
            part.visible = bool(data.collection.entries)

    follow(arrange, data.param.collection, session.param.presenter)
    return bench(
        [_files_card(data), inputs],
        [stage_card],
        [settings, instructions, *readings],
    )
