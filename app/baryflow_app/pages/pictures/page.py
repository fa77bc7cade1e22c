"""The Pictures page: grey pictures morph, and photographs share a palette."""

from collections.abc import Iterator

import numpy as np
import param

from baryflow_app.blend.solving import Problem
from baryflow_app.blend.tour import weight_stops
from baryflow_app.pages.pictures.colour.model import Colour
from baryflow_app.pages.pictures.colour.recolouring import colours_of
from baryflow_app.pages.pictures.colour.view import colour_view
from baryflow_app.pages.pictures.model import Library
from baryflow_app.pages.pictures.morph.ink import ink_of
from baryflow_app.pages.pictures.morph.model import Morph
from baryflow_app.pages.pictures.morph.view import morph_view
from baryflow_app.pages.pictures.sources import bundled
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.toolkit.element import Element
from baryflow_app.toolkit.tabbed import tabbed


class _Tabs(param.Parameterized):
    view = param.Selector(
        objects={"Morph": "morph", "Colour": "colour"},
        label="View",
        doc="Move the pictures’ ink, or their colours.",
    )


def build(session: Session, url: UrlState) -> Element:
    tabs, library = _Tabs(), Library(session)
    url.bind(tabs, "view")
    morph, colour = Morph(library, url), Colour(library, url)
    return tabbed(
        tabs.param.view,
        {"morph": lambda: morph_view(morph), "colour": lambda: colour_view(colour)},
        "A picture is a heap of ink, or a cloud of colours. Optimal transport averages either.",
    )


def warm_up() -> Iterator[object]:
    """Solve what the page shows by default, a short turn at each step."""
    sources = {source.name: source for source in bundled()}
    settings = {"mass": Morph.mass, "contrast": Morph.contrast, "particles": Morph.support_size}
    inks = [ink_of(sources[name], **settings).measure for name in Morph.names.split(",")]
    colours = [colours_of(sources[name]).measure for name in Colour.names.split(",")]
    morph, palette = Problem(inks, Morph.support_size), Problem(colours, Colour.support_size)
    yield from morph.approach(morph.equal_shares)
    yield from palette.approach(palette.equal_shares)
    for stop in weight_stops(len(inks)):
        yield from morph.approach(np.array(stop))
