"""The Export menu of the Shapes page."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from baryflow import Measure
from baryflow.io import measure_csv, measure_npz
from baryflow_app.canvas.gallery import Tile
from baryflow_app.export.picture import Picture, Printer
from baryflow_app.flow.inputs import input_color
from baryflow_app.pages.shapes.model import Shapes
from baryflow_app.pages.shapes.scene import Scene
from baryflow_app.runtime.job import Job
from baryflow_app.runtime.session import Session
from baryflow_app.toolkit.controls import button
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import menu

_COLUMNS = ("x", "y", "z")


def _ply(measure: Measure) -> bytes:
    lines = ["ply", "format binary_little_endian 1.0", f"element vertex {len(measure)}"]
    lines += [*(f"property double {name}" for name in _COLUMNS), "end_header", ""]
    return "\n".join(lines).encode() + measure.points.astype("<f8").tobytes()


class Exports:
    """Holds the menu in `element`. An export pauses the tour, and waits for the exact result."""

    def __init__(self, session: Session, shapes: Shapes, scene: Scene) -> None:
        self._session, self._shapes, self._scene = session, shapes, scene
        self._printer = Printer()
        self._waiting: dict[str, Callable[[], object]] = {}
        csv, npz = (partial(write, columns=_COLUMNS) for write in (measure_csv, measure_npz))
        offers = [
            ("Picture (PNG)", "The barycenter, from this side.", self._save_alone),
            ("With its solids (PNG)", "The solids and their barycenter in a row.", self._save_row),
            ("Particles (CSV)", "Coordinates and mass of each particle.", self._saver("csv", csv)),
            ("Particles (npz)", "Points and masses as NumPy arrays.", self._saver("npz", npz)),
            ("Particles (PLY)", "A point cloud for 3-D programs.", self._saver("ply", _ply)),
        ]
        items = [
            button(label, help, partial(self._ask, label, save), icon="download", look="quiet")
            for label, help, save in offers
        ]
        self.element: Element = menu(
            "Export", "Take the result away.", *items, self._printer, icon="download"
        )
        follow(self._deliver, shapes.blend.param.frame, shapes.blend.param.settling)

    def _ask(self, label: str, save: Callable[[], object]) -> None:
        self._shapes.pause()
        self._waiting[label] = save
        if self._shapes.blend.settling:
            self._session.notify("The file will be saved when the barycenter has settled.")
        self._deliver()

    def _deliver(self) -> None:
        while self._waiting and not self._shapes.blend.settling:
            self._waiting.popitem()[1]()

    def _saver(self, suffix: str, write: Callable[[Measure], bytes]) -> Callable[[], None]:
        job = Job(self._session)

        def save() -> None:
            points = self._shapes.blend.frame.points
            deliver = partial(self.element.save, f"barycenter.{suffix}")
            job.start(lambda _: write(Measure(points)), deliver)

        return save

    def _result(self, label: str = "", caption: str = "") -> Tile:
        # The stage may be a picture behind.
        return replace(self._scene.stage.tile(label, caption), layers=[self._scene.barycenter()])

    def _save_alone(self) -> None:
        shares = zip(self._shapes.inputs, self._shapes.blend.shares, strict=True)
        caption = "Barycenter of " + ", ".join(f"{one.name} {share:.0%}" for one, share in shares)
        picture = Picture([self._result()], caption=caption, size=(800, 800))
        self._printer.save_png("barycenter.png", picture)

    def _save_row(self) -> None:
        blend = self._shapes.blend
        result = self._result("Barycenter", f"{len(blend.frame.points):,} particles")
        tiles = [
            replace(
                result,
                label=one.name,
                caption=f"{share:.0%}",
                layers=[self._scene.balls(one.measure.points, input_color(at))],
            )
            for at, (one, share) in enumerate(zip(self._shapes.inputs, blend.shares, strict=True))
        ]
        count = len(tiles) + 1
        picture = Picture([*tiles, result], columns=count, size=(48 + 320 * count, 406))
        self._printer.save_png("solids.png", picture)
