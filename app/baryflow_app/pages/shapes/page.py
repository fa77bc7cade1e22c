"""Solids in three dimensions, and their barycenter at the weights that the visitor drags."""

from functools import partial

from baryflow_app.blend.handle import WeightsHandle, settling_mark, tour_button
from baryflow_app.canvas.gallery import Gallery, Tile
from baryflow_app.flow.inputs import input_color
from baryflow_app.pages.shapes.export import Exports
from baryflow_app.pages.shapes.meshes import MESH_KEYS
from baryflow_app.pages.shapes.model import Shapes
from baryflow_app.pages.shapes.scene import Scene, portrait
from baryflow_app.runtime.limits import APP_LIMITS
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.toolkit.controls import button, progress, segments, slider, toggle
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card, column, main_control, row, spacer
from baryflow_app.toolkit.text import Text, number
from baryflow_app.toolkit.upload import Upload

_FORMATS = (
    f"PLY, OBJ, OFF, STL, XYZ or a table of three columns, up to {APP_LIMITS.file_bytes // 10**6} "
    "MB. A mesh counts as its surface."
)
_MISSING = "This link names a shape that is not in this tab, so a solid stands in for it."
_ROUNDING = 1e-7
_NOT_KEPT = "This tab cannot keep your shapes through a reload."


def build(session: Session, url: UrlState) -> Element:
    shapes = Shapes(session, url)
    scene = Scene(shapes, url)
    handle = WeightsHandle(shapes.blend, tour=shapes.tour)
    # A link with a point of view is to that view.
    if (scene.yaw, scene.pitch) == (Scene.yaw, Scene.pitch):
        scene.stage.spins_on_arrival = partial(session.may_play, scene)
    settings = card(
        "",
        slider(shapes.param.particles, log=True, live=False),
        slider(scene.param.size),
        grow=True,
    )
    fading = Text("With no transport, the solids only overlap.", look="note")
    return bench(
        [_solids_card(shapes, handle), _files_card(shapes), settings],
        [_stage_card(session, shapes, scene)],
        [
            main_control(card("Weights", handle, aside=[Text("Drag the knob.", look="note")])),
            card("Plain mixture", scene.mixture, fading, grow=True),
        ],
    )


def _stage_card(session: Session, shapes: Shapes, scene: Scene) -> Element:
    play = tour_button(shapes.tour, "Walk the weights past each solid, or stop. Key: space")
    spin = button("Spin", "Go round once, or stop.", scene.stage.spin, icon="replay")
    exports = Exports(session, shapes, scene)
    bar = row(play, spin, spacer(), settling_mark(shapes.blend, shapes.tour), exports.element)
    hint = Text("Drag to orbit.", look="note")
    footer = row(toggle(scene.param.paint, chip=True), hint, spacer(), _readings(shapes, scene))
    return card("", bar, scene.stage, footer, grow=True)


def _readings(shapes: Shapes, scene: Scene) -> Text:
    blend, tour, readings = shapes.blend, shapes.tour, Text(look="note")

    def refresh() -> None:
        words = f"{shapes.particles:,} particles"
        # In mid-leg, the frame is already that of the next stop.
        if blend.frame is not None and not tour.gliding:
            objective = blend.frame.objective
            if objective < (_ROUNDING * scene.camera.radius) ** 2:
                objective = 0
            # A preview's plans are feasible but not optimal.
            words += f" · objective {'≤' if blend.settling else '='} {number(objective, 3)}"
        readings.show(words)

    follow(refresh, blend.param.frame, blend.param.settling, tour.param.gliding)
    return readings


def _solids_card(shapes: Shapes, handle: WeightsHandle) -> Element:
    chosen = Gallery(
        "Solids in the blend",
        columns=3,
        on_click=lambda position: setattr(shapes, "editing", position),
        help="Choose this place, then pick its solid below.",
    )
    shelf = Gallery(
        "Solids to choose from",
        columns=4,
        aspect=0.92,
        dense=True,
        on_click=lambda position: shapes.choose(list(shapes.shelf)[position]),
        help="Put this in the chosen place.",
    )

    def show_chosen() -> None:
        tiles = [
            portrait(shapes.shelf[key], input_color(at))
            if key in shapes.shelf
            else Tile(key.title())
            for at, key in enumerate(shapes.keys)
        ]
        chosen.update(columns=len(tiles), aspect=3.1 / len(tiles))
        chosen.show(tiles)
        handle.show(tiles)

    def mark() -> None:
        keys, key = list(shapes.shelf), shapes.keys[shapes.editing]
        chosen.mark(shapes.editing)
        shelf.mark(keys.index(key) if key in keys else None)

    follow(
        lambda: shelf.show([portrait(shape, "faint") for shape in shapes.shelf.values()]),
        shapes.param.shelf,
    )
    follow(show_chosen, shapes.param.solids, shapes.param.shelf)
    follow(mark, shapes.param.solids, shapes.param.shelf, shapes.param.editing)
    return card("Solids", chosen, shelf, aside=[segments(shapes.param.count, labelled=False)])


def _files_card(shapes: Shapes) -> Element:
    upload = Upload(
        "Drop or choose meshes",
        _FORMATS,
        shapes.add_files,
        lambda reason: setattr(shapes, "error", reason),
        max_bytes=APP_LIMITS.file_bytes,
        max_files=len(MESH_KEYS),
    )
    refusal, remarks, files = Text(look="error"), Text(look="note"), column()
    files.update(look="column tight")
    options = row(toggle(shapes.param.fit), spacer(), segments(shapes.param.up, labelled=False))

    def list_files() -> None:
        options.visible = files.visible = bool(shapes.meshes)
        files.objects = [
            row(
                Text(mesh.name),
                spacer(),
                button(
                    f"Remove {mesh.name}",
                    "Forget this shape.",
                    partial(shapes.remove, key),
                    icon="close",
                    look="quiet bare",
                ),
            )
            for key, mesh in shapes.meshes.items()
        ]

    def explain() -> None:
        missing = shapes.keys != shapes.solids.split(",")
        refusal.show(shapes.error or (_NOT_KEPT if shapes.backup.refused else ""))
        remarks.show(_MISSING if missing else shapes.remarks if shapes.meshes else _FORMATS)

    follow(list_files, shapes.param.meshes)
    changes = [shapes.param[name] for name in ("error", "remarks", "meshes", "solids")]
    follow(explain, *changes, shapes.backup.param.refused)
    parts = [upload, progress(shapes.reading_job), refusal, options, files, remarks]
    return card("Your own", *parts)
