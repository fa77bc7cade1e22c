"""The drawing pad, the cloud made from it, its distance to each class and its morph."""

from functools import partial

import numpy as np
from markupsafe import Markup

from baryflow.measure import foreground_points
from baryflow_app.canvas.gallery import Gallery, Tile
from baryflow_app.canvas.layers import Bounds, Labels, Lines, Points, Raster, Segments
from baryflow_app.canvas.stage import Pointer, Stage
from baryflow_app.flow.inputs import input_color
from baryflow_app.images.conversion import IMAGE_BOUNDS
from baryflow_app.pages.classify.model import Reading, Recognizer, example_images
from baryflow_app.toolkit.controls import button
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import card, row, spacer
from baryflow_app.toolkit.text import Text, legend

# Where each method's clouds and prototypes lie.
WINDOWS: dict[str, Bounds] = {"styles": (-1.85, 1.85, -1.85, 1.85), "paper": (1, 27, 0, 26)}
_DRAWING = input_color(0)
_PAUSE_SECONDS, _MORPH_SECONDS = 0.5, 1.4
_PARTICLE_RADIUS = 8


def pad_card(recognizer: Recognizer) -> Element:
    """A pad for mouse, finger or keyboard."""
    pad = Stage(
        "Drawing pad", IMAGE_BOUNDS, help="Draw a digit, at any size.", look="pad", zoom=False
    )

    def refresh() -> None:
        strokes, shown = recognizer.strokes, recognizer.example >= 0
        # A hair of extra length makes a single tap show as a dot.
        ink = Lines([np.vstack([path[0] + 1e-3, path]) for path in strokes], width=12)
        pad.draw(
            ink=ink if strokes else None,
            example=Raster(recognizer.image, "faint") if shown else None,
            hint=None
            if strokes
            else Labels([(13.5, 26 if shown else 13.5)], ["Draw a digit here"]),
        )
        undo.update(disabled=not strokes)

    def hear(pointer: Pointer) -> None:
        if pointer.kind == "up":
            recognizer.add_stroke(pointer.path)
        elif not recognizer.strokes:
            recognizer.show_example(-1)

    undo = button("Undo", "Take back the last stroke (U).", recognizer.undo, keys=["u"])
    clear = button("Clear", "Empty the pad (C).", partial(recognizer.show_example, -1), keys=["c"])
    pad.listen("draw", hear)
    follow(refresh, recognizer.param.strokes, recognizer.param.example)
    return card("Draw a digit", pad, aside=[undo, clear], grow=True)


def cloud_card(recognizer: Recognizer) -> Element:
    """The image that is read, with its foreground points."""
    stage, note = Stage("Its cloud", (1, 27, 0, 26)), Text(look="note")

    def refresh() -> None:
        if (image := recognizer.image) is None:
            stage.draw(image=None, points=None)
            note.show("Whatever you draw is redrawn at MNIST’s size and stroke width.")
            return
        points = foreground_points(image)
        stage.draw(image=Raster(image, "line"), points=Points(points, _DRAWING, 4.2))
        note.show(f"{len(points)} points of equal mass, from an image of 28 × 28 pixels.")

    follow(refresh, recognizer.param.image)
    return card("Its cloud", stage, note, grow=True)


def examples_card(recognizer: Recognizer) -> Element:
    tiles = [Tile(f"Example {at}", [Raster(image)]) for at, image in enumerate(example_images())]
    gallery = Gallery(
        "Examples",
        tiles,
        columns=5,
        dense=True,
        on_click=recognizer.show_example,
        help="Read this image, which the classifier was not trained on.",
    )
    follow(lambda: gallery.mark(recognizer.example), recognizer.param.example)
    return card("Or take an unseen image", gallery)


class Verdict:
    """`morph_card` moves the cloud onto the winner, or the class picked in `distances_card`."""

    def __init__(self, recognizer: Recognizer) -> None:
        self._recognizer = recognizer
        self._target = 0
        self._stage = Stage("Morph")
        self._words = Text()
        self._classes = Gallery(
            "Distance to each class",
            columns=10,
            aspect=0.92,
            halved=True,
            on_click=self._morph,
            help="The nearest prototype of this digit. Click to morph into it.",
        )
        self._replay = button(
            "Replay", "Play the morph again.", lambda: self._morph(self._target), icon="replay"
        )
        header = row(self._words, spacer(), self._replay)
        keys = Text(
            legend([("The cloud, as it is compared", _DRAWING), ("The prototype", "accent")])
        )
        self.morph_card = card("", header, self._stage, keys, grow=True)
        self.distances_card = card("Distance W₂ to each digit’s nearest prototype", self._classes)
        follow(
            self._refresh, *(recognizer.param[name] for name in ("reading", "strokes", "trained"))
        )

    def _refresh(self) -> None:
        recognizer, reading = self._recognizer, self._recognizer.reading
        self._replay.update(disabled=reading is None)
        if reading is None:
            headline, advice = self._hint()
            self._say(headline)
            self._classes.show([Tile(str(digit), caption="–") for digit in range(10)])
            self._classes.mark()
            hint = Labels([(0, 0)], [advice])
            self._stage.draw(cloud=None, paths=None, particles=None)
            # An empty `then` replaces the second half of a morph that has just begun.
            self._stage.draw(bounds=(-1, 1, -1, 1), then=lambda: None, hint=hint)
        elif reading.image is recognizer.image:
            winner, second = reading.ranking[:2]
            self._say(f"It reads {winner}", f"· next nearest is {second}")
            self._classes.show([self._tile(reading, digit) for digit in range(10)])
            self._morph(winner)

    def _hint(self) -> tuple[str, str]:
        if self._recognizer.image is not None:
            return (
                "Reading…",
                "" if self._recognizer.trained else "The prototypes are not ready yet",
            )
        if self._recognizer.strokes:
            return "Only a dot", "Draw a whole digit, at any size"
        return "The pad is empty", "Draw a digit from 0 to 9, at any size"

    def _say(self, headline: str, remark: str = "") -> None:
        template = Markup('<p role="status"><big>{}</big> <small>{}</small></p>')
        self._words.show(template.format(headline, remark))

    def _tile(self, reading: Reading, digit: int) -> Tile:
        """The prototype over a bar as long as its distance."""
        match, color = reading.matches[digit], "accent" if digit == reading.ranking[0] else "muted"
        left, right, bottom, top = WINDOWS[self._recognizer.method]
        unit = (right - left) / 20
        share = match.distance / max(one.distance for one in reading.matches)

        def bar(length: float, color: str) -> Lines:
            return Lines(
                [[(left + unit * x, bottom - unit) for x in (2, 2 + 16 * length)]], color, 4
            )

        layers = [Points(match.prototype.points, color, 1.9), bar(1, "line"), bar(share, color)]
        return Tile(
            str(digit), layers, (left, right, bottom - 3 * unit, top), f"{match.distance:.3f}"
        )

    def _morph(self, digit: int) -> None:
        if (reading := self._recognizer.reading) is None:
            return
        self._target, match = digit, reading.matches[digit]
        self._classes.mark(digit)

        def move() -> None:
            self._stage.draw(
                seconds=_MORPH_SECONDS,
                paths=Segments(match.starts, match.ends, "accent", opacity=0.35, depth=2),
                particles=Points(match.ends, "accent", _PARTICLE_RADIUS, depth=10),
            )

        self._stage.draw(
            bounds=WINDOWS[self._recognizer.method],
            hold=_PAUSE_SECONDS,
            then=move,
            hint=None,
            paths=None,
            cloud=Points(reading.cloud.points, _DRAWING, _PARTICLE_RADIUS, opacity=0.25, depth=1),
            particles=Points(match.starts, _DRAWING, _PARTICLE_RADIUS, depth=10),
        )
