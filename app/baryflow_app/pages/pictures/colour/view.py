"""Photographs on their way to a shared palette, beside the cube that holds their colours."""

from typing import Any

import numpy as np

from baryflow_app.blend.handle import WeightsHandle, settling_mark, tour_button
from baryflow_app.canvas.layers import Labels, pack
from baryflow_app.canvas.space import Balls, Camera, box
from baryflow_app.canvas.stage import Stage
from baryflow_app.flow.inputs import input_color
from baryflow_app.pages.pictures.cards import chooser, credit_line, failure, side_cards, thumbnail
from baryflow_app.pages.pictures.colour.exports import colour_exports
from baryflow_app.pages.pictures.colour.model import Colour
from baryflow_app.pages.pictures.colour.recolouring import NODES
from baryflow_app.pages.pictures.exports import Exporter
from baryflow_app.toolkit.controls import slider
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card, row, spacer
from baryflow_app.toolkit.text import Text

# The cube is small, so it shows no more balls than this for all photographs together.
_MOST_BALLS = 3000
_CAMERA = Camera((0.5, 0.5, 0.5), 0.86, yaw=-20, pitch=16)
_AXES = Labels(0.5 + 1.1 * (np.eye(3) - 0.5), ["Red", "Green", "Blue"])


def colour_view(colour: Colour) -> Element:
    blend, tour = colour.blend, colour.tour
    cube = Stage("Colour cube", camera=_CAMERA, look="curve", sharp=True)
    cube.draw(edges=[box(np.zeros(3), np.ones(3)), _AXES])
    handle, exporter = WeightsHandle(blend, colour.show_palette), Exporter(colour)

    def hear(message: dict[str, Any]) -> None:
        if "amount" in message:
            tour.paused_at = (float(np.clip(message["amount"], 0, 1)),)
        else:
            exporter.save(colour_exports(colour)[int(message["download"])])

    def show_inputs() -> None:
        if sources := [one.source for one in colour.inputs]:
            handle.show([thumbnail(source) for source in sources])
            exporter.offer(colour_exports(colour))
            shown = [
                {"title": one.source.title, "color": input_color(at), "file": one.file}
                for at, one in enumerate(colour.inputs)
            ]
            photos.update(photos=shown, tables=[])

    def draw(seconds: float) -> None:
        frame, amount = blend.frame, colour.amount
        photos.update(amount=amount, seconds=seconds, tables=[pack(t, "u1") for t in colour.tables])
        places = frame.targets + amount * (frame.points - frame.targets)
        balls = places[:, : _MOST_BALLS // len(places)].reshape(-1, 3)
        cube.draw(seconds=seconds, colours=Balls(balls, balls, 0.018, shading=0.35))

    props = {"photos": [], "tables": [], "nodes": NODES, "amount": colour.amount, "seconds": 0}
    photos = Element("recoloured", (), hear, **props)
    follow(show_inputs, colour.param.inputs)
    follow(tour.redraw, colour.param.tables)
    tour.show_with(draw, cube.draw)
    colour.start()

    bar = row(
        tour_button(tour, "Play or pause the change of colours."),
        Text("One palette", look="heading beside-play"),
        settling_mark(blend),
        spacer(),
        exporter.menu,
    )
    about = Text(
        "A photograph is a cloud of colours in a cube. The clouds’ barycenter is the palette "
        "that is cheapest for all to reach, and each moves there along its own plan."
    )
    size = slider(colour.param.support_size, log=True, live=False)
    note = "Each photograph’s colours. Drag to turn them."
    return bench(
        [
            chooser(colour, columns=2, aspect=1.5),
            card("", size, about, credit_line(colour), grow=True),
        ],
        [card("", bar, failure(colour), photos, exporter.bars, grow=True)],
        side_cards(colour, handle, "Colour cube", cube, note),
    )
