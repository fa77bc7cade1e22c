"""The cards and lines of text that both views have."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from baryflow_app.canvas.gallery import Gallery, Tile
from baryflow_app.canvas.layers import Layer, Lines, Photo
from baryflow_app.flow.inputs import input_color
from baryflow_app.pages.pictures.model import MOST, PictureBlend
from baryflow_app.pages.pictures.sources import Source
from baryflow_app.runtime.cache import CACHE
from baryflow_app.runtime.limits import APP_LIMITS
from baryflow_app.toolkit.controls import button, progress
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import card, main_control
from baryflow_app.toolkit.text import Text
from baryflow_app.toolkit.upload import Upload

_THUMBNAIL_PIXELS = 144
_FRAME = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])


def thumbnail(
    source: Source, aspect: float = 1, color: str | None = None, opacity: float = 1
) -> Tile:
    """Part of a picture, in a frame of `color` if there is one. A square has its subject."""
    key, bounds = ("thumbnail", source.digest, source.subject, aspect), (0, aspect, 0, 1)
    pixels = CACHE.fetch(key, lambda: _fitted(source, aspect))
    layers: list[Layer] = [Photo(pixels, bounds, opacity=opacity)]
    if color:
        layers.append(Lines([_FRAME * (aspect, 1)], color, 7))
    return Tile(f"✓ {source.title}" if color else source.title, layers, bounds)


def _fitted(source: Source, aspect: float) -> NDArray[np.uint8]:
    picture = source.preview.crop(source.subject if aspect == 1 else None)
    size = round(aspect * _THUMBNAIL_PIXELS), _THUMBNAIL_PIXELS
    # Heads are near the top.
    small = ImageOps.fit(picture, size, centering=(0.5, 0.1))
    # Both black and white shapes show on grey.
    return np.asarray(Image.alpha_composite(Image.new("RGBA", small.size, "#bbb"), small))[..., :3]


def chooser(model: PictureBlend, columns: int, aspect: float = 1) -> Element:
    """The pictures to choose from, with one more column once there are uploads."""
    library = model.library
    gallery = Gallery(
        "Pictures",
        columns=columns,
        aspect=aspect,
        on_click=lambda position: model.toggle(model.shelf[position].name),
        help="Add this picture or leave it out. Two to four are blended.",
    )
    upload = Upload(
        "Add your pictures",
        "Choose or drop up to four. They are kept in this tab.",
        model.upload,
        model.session.notify,
        max_bytes=APP_LIMITS.file_bytes,
        max_files=MOST,
        accept="image/*",
    )
    remove = button(
        "Remove",
        "Remove your pictures that are not chosen, or all of them if each one is.",
        model.remove_uploads,
        icon="close",
        look="quiet",
    )
    missing = Text(look="callout")

    def refresh() -> None:
        colors = {source.name: input_color(at) for at, source in enumerate(model.sources)}
        gallery.show(
            [
                thumbnail(one, aspect, colors.get(one.name), 1 if one.name in colors else 0.55)
                for one in model.shelf
            ]
        )
        gallery.update(columns=columns + bool(library.uploads))
        remove.visible = bool(library.uploads)
        missing.show(
            f"This tab lacks {model.missing} of the link’s pictures, so bundled ones stand in. "
            "Add the same files to see them."
            if model.missing
            else ""
        )

    follow(refresh, model.param.sources, model.param.missing, library.param.uploads)
    return card(
        "Choose two to four", gallery, missing, upload, progress(library.job), aside=[remove]
    )


def side_cards(
    model: PictureBlend, handle: Element, title: str, stage: Element, note: str
) -> list[Element]:
    """The weights above a second picture. In large type, that needs the room of the small print."""
    weights, text = card("Weights", handle), Text(note, look="note")
    handle.update(look="compact")

    def fit() -> None:
        weights.update(title="" if model.session.presenter else "Weights")
        text.visible = not model.session.presenter

    follow(fit, model.session.param.presenter)
    return [main_control(weights), card(title, stage, text, grow=True)]


def credit_line(model: PictureBlend) -> Text:
    """Who made the bundled pictures on show."""
    text = Text(look="note")
    follow(
        lambda: text.show(" ".join(f"{s.title}: {s.credit}." for s in model.sources if s.credit)),
        model.param.sources,
    )
    return text


def failure(model: PictureBlend) -> Text:
    """Why there is no barycenter, if there is none."""
    text, blend = Text(look="error"), model.blend
    follow(
        lambda: text.show(blend.job.error if blend.settling else ""),
        blend.job.param.error,
        blend.param.settling,
    )
    return text
