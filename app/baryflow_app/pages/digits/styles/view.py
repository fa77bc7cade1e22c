"""The cards of the Styles view: the map, the two pictures, and a slider for each style."""

from functools import partial

import numpy as np
import param
from markupsafe import Markup

from baryflow.checks import Floats
from baryflow_app.canvas.gallery import Gallery, Tile
from baryflow_app.canvas.layers import Points
from baryflow_app.canvas.stage import Pointer, Stage
from baryflow_app.pages.digits.styles.export import export_menu
from baryflow_app.pages.digits.styles.layers import (
    STRIP_SCORES,
    Dissolve,
    StyleMap,
    strips,
    window,
)
from baryflow_app.pages.digits.styles.model import REACH, Styles, along
from baryflow_app.pages.digits.styles.space import STYLES
from baryflow_app.runtime.session import Session
from baryflow_app.toolkit.controls import button, progress, slider
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import card, column, grid, row
from baryflow_app.toolkit.text import Text, legend

_CLICK_PIXELS = 6
_HINT = "Drag across the map, or click an image."
_METHOD = Markup(
    "<p>Each image pulls the barycenter’s particles to places of its own. The <b>styles</b> are "
    "the principal components of those moves, such as slant and width.</p>"
    "<p><b>Pixel PCA</b> takes the same scores along its own components. It can only add and "
    "remove ink, so strokes fade in and out.</p>"
    "<p>Scores are in standard deviations, σ.</p>"
)


class StylesView:
    """Holds what goes in each of the page's columns: `left`, `centre` and `right`."""

    def __init__(self, session: Session, styles: Styles) -> None:
        pictures = column(*_picture_cards(session, styles))
        self.left = card("How a class varies", Text(_METHOD, look="note"), grow=True)
        self.centre = grid(_map_card(session, styles), pictures, grow=True)
        self.right = _sliders_card(session, styles)

        def mark() -> None:
            stale = "" if styles.settled else " unsettled"
            projected = " projected" if session.presenter else ""
            self.centre.update(look=f"grid grow style-pictures{stale}{projected}")
            self.right.update(look=f"grow style-sliders{stale}")

        follow(mark, styles.param.settled, session.param.presenter)


class _MapStage:
    """Tells a drag across the map from a click on one of its images."""

    def __init__(self, styles: Styles) -> None:
        self.stage = Stage("Map of styles", help=_HINT)
        self.stage.listen("drag", self._hear)
        self._styles = styles
        self._map: StyleMap | None = None
        self._pressed: Floats | None = None
        follow(self._draw_images, styles.param.space)
        follow(self._draw_marker, styles.param.space, styles.param.pose)

    def _draw_images(self) -> None:
        self._map = self._styles.space and StyleMap(self._styles.space)
        self.stage.set_axes(self._map.axes if self._map else None)
        if self._map is None:
            self.stage.draw(images=None, handle=None, chosen=None)
        else:
            self.stage.draw(bounds=self._map.bounds, images=self._map.images())

    def _draw_marker(self) -> None:
        if self._map is not None:
            pose = self._styles.pose
            handle, chosen = self._map.marker(pose)
            self.stage.draw(seconds=pose.seconds, handle=handle, chosen=chosen)

    def _hear(self, pointer: Pointer) -> None:
        if self._map is None:
            return
        if pointer.kind == "down":
            self._pressed = pointer.xy
        if self._pressed is not None:
            image = self._map.image_at(self._pressed)
            strayed = np.linalg.norm(pointer.path - self._pressed, axis=1).max() / pointer.pixel
            if image is not None and strayed <= _CLICK_PIXELS:
                if pointer.kind == "up":
                    self._styles.morph_into(image)
                return
        self._pressed = None
        self._styles.adjust(dict(enumerate(pointer.xy.tolist())))


def _map_card(session: Session, styles: Styles) -> Element:
    job, heading, hint = styles.job, Text(), Text(_HINT, look="note")
    reset = button(
        "Reset",
        "Go back to the barycenter.",
        styles.reset,
        icon="reset",
        look="bare quiet",
        keys=["r"],
    )
    help = "Play or pause a tour of the styles."
    play = button("Play", help, styles.toggle, icon="play", look="bare primary big", keys=[" "])

    def describe() -> None:
        state = "pause" if styles.playing and (styles.settled or job.running) else "play"
        play.update(label=state.capitalize(), symbol=state)
        words = Markup('<b>Map of styles</b><br><small role="status">{}</small>')
        heading.show(words.format(_status(styles)))

    changes = [styles.param[name] for name in ("settled", "pose", "playing")]
    follow(describe, *changes, job.param.running, job.param.error)
    bar = row(reset, play, heading, export_menu(session, styles))
    bar.update(look="style-bar")
    return card("", bar, _MapStage(styles).stage, hint, progress(job))


def _status(styles: Styles) -> str:
    if not styles.settled:
        if styles.job.running:
            return "Still settling…"
        return "Nothing to show" if styles.job.error else "Stopped: play to go on"
    pose, space = styles.pose, styles.space
    if pose.image is not None:
        return f"Morph into image {space.numbers[pose.image]}"
    moved = (
        [pose.touring]
        if styles.playing and pose.touring is not None
        else np.flatnonzero(pose.scores).tolist()
    )
    if len(moved) == 1:
        return f"Along style {moved[0] + 1}"
    return "A blend of styles" if moved else f"Barycenter of {len(space.images)} images"


def _picture_cards(session: Session, styles: Styles) -> list[Element]:
    bent = Stage("Deformed barycenter", zoom=False, look="curve")
    faded = Stage("Pixel PCA", zoom=False, look="curve")
    cards = [
        card("", stage, aside=[Text(verb, look="note")], grow=True)
        for stage, verb in ((bent, "bends"), (faded, "fades"))
    ]

    def draw() -> None:
        space, pose = styles.space, styles.pose
        for one, title in zip(cards, pose.methods, strict=True):
            one.update(title=title)
        if space is None:
            bent.draw(particles=None)
            faded.draw(pixels=None)
            return
        # Presenter mode enlarges marks by more than it does this stage.
        radius = 3.6 if session.presenter else 4.7
        bent.draw(
            bounds=window(space),
            seconds=pose.seconds,
            then=styles.drawn if styles.playing else None,
            particles=Points(pose.particles(space), radius=radius, opacity=0.85),
        )
        pixels = Dissolve(pose.pixels(space), peak=255)
        faded.draw(bounds=window(space), seconds=pose.seconds, pixels=pixels)

    changes = [styles.param[name] for name in ("space", "pose", "playing")]
    follow(draw, *changes, session.param.presenter)
    return cards


class _Dial(param.Parameterized):
    """One style's slider, over its strips."""

    score = param.Number(
        0.0,
        bounds=(-REACH, REACH),
        step=0.05,
        doc="How far to go along this style, in standard deviations.",
    )

    def __init__(self, session: Session, styles: Styles, style: int) -> None:
        super().__init__()
        self._session, self._styles, self._style = session, styles, style
        self.param.score.label = name = f"Style {style + 1}"
        gallery = partial(Gallery, columns=len(STRIP_SCORES), dense=True)
        self._strips = (
            gallery(f"{name} as particles", on_click=self._jump, help="Go to this shape."),
            gallery(f"{name} as pixels"),
        )
        self._shares, self._slider = Text(), slider(self.param.score)
        self.element = column(self._slider, self._shares, *self._strips)
        self.element.update(look="column style-dial")
        follow(self._draw, styles.param.space, session.param.presenter)
        follow(lambda: setattr(self, "score", self._posed()), styles.param.pose)
        self.param.watch(self._slide, "score")

    def _posed(self) -> float:
        return round(min(max(self._styles.pose.scores[self._style], -REACH), REACH), 2)

    def _slide(self, _: object) -> None:
        if self.score != self._posed():
            self._styles.adjust({self._style: self.score})

    def _jump(self, position: int) -> None:
        self._styles.move_to(along(self._style, STRIP_SCORES[position]).scores, dragged=False)

    def _draw(self) -> None:
        space = self._styles.space
        self._slider.update(disabled=space is None)
        aspect, radius = (1.7, 0.46) if self._session.presenter else (1.08, 0.75)
        blanks = [Tile("Not ready")] * len(STRIP_SCORES)
        rows = strips(space, self._style, radius) if space else (blanks, blanks)
        for strip, tiles in zip(self._strips, rows, strict=True):
            strip.update(aspect=aspect)
            strip.show(tiles)
        models = [(space.transport, "accent"), (space.pixels, "ink")] if space else []
        self._shares.show(legend((f"{one.shares[self._style]:.0%}", tint) for one, tint in models))


def _sliders_card(session: Session, styles: Styles) -> Element:
    key = Text(legend([("transport", "accent"), ("pixels", "ink")]))
    dials = [_Dial(session, styles, style).element for style in range(STYLES)]
    return card("Variance explained", *dials, aside=[key])
