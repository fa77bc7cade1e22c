"""The barycenter of grey pictures beside their cross-fade."""

from baryflow_app.blend.handle import WeightsHandle, settling_mark, tour_button
from baryflow_app.canvas.gallery import Tile
from baryflow_app.canvas.stage import Stage
from baryflow_app.pages.pictures.cards import chooser, credit_line, failure, side_cards
from baryflow_app.pages.pictures.exports import Exporter
from baryflow_app.pages.pictures.morph.exports import morph_exports
from baryflow_app.pages.pictures.morph.layers import WINDOW, Stipple, printed
from baryflow_app.pages.pictures.morph.model import Morph, coverage, cross_fade
from baryflow_app.toolkit.controls import segments, slider
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card, row, spacer
from baryflow_app.toolkit.text import Text


def morph_view(morph: Morph) -> Element:
    blend, tour = morph.blend, morph.tour
    stage = Stage("Barycenter of the pictures", WINDOW)
    faded = Stage("Cross-fade", WINDOW, zoom=False, look="curve")
    handle, exporter = WeightsHandle(blend, tour=tour), Exporter(morph)
    exporter.offer(morph_exports(morph))

    def show_inputs() -> None:
        if morph.inputs:
            handle.show([Tile(one.title, [printed(one.sheet)], WINDOW) for one in morph.inputs])

    def draw(seconds: float) -> None:
        frame, inks = blend.frame, morph.inputs
        dots = Stipple(frame.points, coverage(inks), morph.look == "smooth")
        stage.draw(seconds=seconds, particles=dots)
        faded.draw(seconds=seconds, picture=printed(cross_fade(inks, frame.shares)))

    follow(show_inputs, morph.param.inputs)
    follow(tour.redraw, blend.param.frame, morph.param.look)
    tour.show_with(draw, stage.draw)
    morph.start()

    bar = row(
        tour_button(tour, "Play or pause the tour of the weights."),
        Text("Barycenter", look="heading beside-play"),
        settling_mark(blend, tour),
        spacer(),
        segments(morph.param.look, labelled=False),
        exporter.menu,
    )
    mass = segments(morph.param.mass)
    mass.update(look="inline")
    about = "The dots all weigh the same, and lie where it is cheapest to reach every picture."
    settings = card(
        "",
        slider(morph.param.support_size, log=True, live=False),
        slider(morph.param.contrast, live=False),
        mass,
        Text(about, look="note"),
        credit_line(morph),
        grow=True,
    )
    note = "With no transport, pictures only show through each other."
    return bench(
        [chooser(morph, columns=3), settings],
        [card("", bar, failure(morph), stage, exporter.bars, grow=True)],
        side_cards(morph, handle, "Cross-fade", faded, note),
    )
