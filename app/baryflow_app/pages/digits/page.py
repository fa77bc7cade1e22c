"""Explore the barycenters of handwritten digits and of clothes."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from baryflow import Measure
from baryflow_app.canvas.density import contours
from baryflow_app.canvas.gallery import Gallery, Tile
from baryflow_app.canvas.layers import Labels, Lines, Points, Raster
from baryflow_app.canvas.stage import Stage
from baryflow_app.flow.clouds import particle_radius
from baryflow_app.flow.display import Display
from baryflow_app.images.classes import COLLECTIONS
from baryflow_app.images.conversion import WINDOWS, Conversion
from baryflow_app.pages.digits.model import RESOLUTIONS, Explorer
from baryflow_app.pages.digits.styles.model import Styles
from baryflow_app.pages.digits.styles.view import StylesView
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.toolkit.controls import button, progress, segments, slider, tabs
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card, row, spacer
from baryflow_app.toolkit.text import Text, number
from baryflow_app.workbench import Workbench


def build(session: Session, url: UrlState) -> Element:
    explorer = Explorer(session, url)
    styles = Styles(session, url, explorer)
    styles_view = cache(lambda: StylesView(session, styles))
    workbench = Workbench(explorer.flow, url, display=Display(density=True))
    views = {
        "flow": workbench.stage_card(),
        "resolution": _resolution_card(explorer),
        "cloud": _conversion_card(explorer),
    }
    mean = _mean_card(explorer)
    images, gallery = _images_card(explorer), _gallery_card(session, explorer)
    columns = (
        [images, workbench.settings_card(unfolded=True)],
        [gallery, *views.values()],
        [workbench.status_card(), mean, workbench.curves_card()],
    )
    page = bench(*columns)

    def show_view() -> None:
        for name, view in views.items():
            view.visible = name == explorer.view
        shown = columns
        # Swapped in rather than unhidden, because a hidden play button would keep its keys.
        if explorer.view == "styles":
            cards = styles_view()
            shown = [images, cards.left], [gallery, cards.centre], [cards.right]
        for side, objects in zip(page.objects, shown, strict=True):
            side.objects = objects
        page.objects[-1].visible = explorer.view in ("flow", "styles")

    def fit_window() -> None:
        workbench.display.bounds = WINDOWS[explorer.collection]

    # Large type leaves room for the curves or for the pixel mean, which Resolution also shows.
    follow(lambda: setattr(mean, "visible", not session.presenter), session.param.presenter)
    follow(show_view, explorer.param.view)
    follow(fit_window, explorer.param.collection)
    return page


def _particles(points: NDArray[np.float64], scale: float) -> Points:
    return Points(points, radius=scale * particle_radius(len(points)))


def _image_tiles(explorer: Explorer, count: int) -> list[Tile]:
    images = replace(explorer.sample, count=count, omitted=()).images()
    return [Tile(f"Image {at + 1}", [Raster(image)]) for at, image in enumerate(images)]


def _gallery_card(session: Session, explorer: Explorer) -> Element:
    gallery = Gallery(
        "Prototypes",
        columns=10,
        on_click=lambda label: setattr(explorer, "label", label),
        help="The barycenter of this class. Click to explore it.",
    )

    def refresh() -> None:
        names, window = COLLECTIONS[explorer.collection]().class_names, WINDOWS[explorer.collection]
        # On a projector the map of styles needs the height.
        low = session.presenter and explorer.view == "styles"
        gallery.update(look="dense" if low else "", aspect=1.7 if low else 1)
        scale = 0.2 if low else 0.36
        gallery.show(
            [
                Tile(name, [_particles(found.points, scale)] if found else [], window)
                for name, found in zip(names, explorer.gallery.found, strict=True)
            ]
        )
        gallery.mark(explorer.label)

    changes = [explorer.gallery.param.found, explorer.param.sample, explorer.param.view]
    follow(refresh, *changes, session.param.presenter)
    return card(
        "", row(tabs(explorer.param.view), spacer(), progress(explorer.gallery.job)), gallery
    )


def _images_card(explorer: Explorer) -> Element:
    gallery = Gallery(
        "Images",
        columns=10,
        dense=True,
        on_click=explorer.toggle_image,
        help="Click to leave this image out, or to put it back.",
    )
    note = Text(look="note")
    restore = button(
        "Put all back",
        "Average every image of the sample again.",
        lambda: setattr(explorer, "omitted", ()),
    )

    def refresh() -> None:
        count, omitted = explorer.sample.count, explorer.sample.omitted
        gallery.update(columns=max(5, math.ceil(math.sqrt(count))))
        gallery.show(_image_tiles(explorer, count))
        gallery.mark(dimmed=omitted)
        restore.update(disabled=not omitted)
        kept = f"Averaging {count - len(omitted)} of {count} images."
        note.show(kept if omitted else "Click an image to leave it out.")

    follow(refresh, explorer.param.sample)
    resample = button("Resample", "Draw other images at random.", explorer.resample, icon="shuffle")
    return card(
        "",
        segments(explorer.param.collection, labelled=False),
        slider(explorer.param.count, log=True, live=False),
        gallery,
        note,
        row(resample, restore),
    )


def _mean_card(explorer: Explorer) -> Element:
    """The pixel mean beside the particles as they move."""
    stage = Stage("Pixel mean and barycenter", height=140)

    def show_mean() -> None:
        left, right, bottom, top = WINDOWS[explorer.collection]
        width = right - left
        stage.draw(
            bounds=(left, right + width, bottom - 0.13 * width, top),
            mean=Raster(explorer.sample.images().mean(axis=0)),
            names=Labels(
                [(right + shift * width, bottom - 0.07 * width) for shift in (-0.5, 0.5)],
                ["Pixel mean", "Barycenter"],
            ),
        )

    def show_particles() -> None:
        left, right, *_ = WINDOWS[explorer.collection]
        if frame := explorer.flow.frame:
            moved = frame.points + np.array([right - left, 0])
            stage.draw(seconds=0.3, particles=_particles(moved, 0.85))

    follow(show_mean, explorer.param.sample)
    follow(show_particles, explorer.flow.param.frame)
    return card("", stage)


def _resolution_card(explorer: Explorer) -> Element:
    strip = Gallery("Resolution strip", columns=len(RESOLUTIONS) + 1, halved=True)

    def refresh() -> None:
        if explorer.view != "resolution" or not explorer.strip.found:
            return
        window = WINDOWS[explorer.collection]
        above, below = [], []
        for size, found in zip(RESOLUTIONS, explorer.strip.found, strict=True):
            dots = [_particles(found.points, 0.65)] if found else []
            caption = f"F = {number(found.objective, 3)}" if found else "…"
            above.append(Tile(f"m = {size}", dots, window, caption))
            below.append(Tile("Density", contours(found.points) if found else [], window))
        mean = explorer.sample.images().mean(axis=0)
        above.append(Tile("Pixel mean", [Raster(mean)], window, "no transport"))
        below.append(Tile("Density", _contours_of_image(mean), window))
        strip.show([*above, *below])

    follow(refresh, explorer.strip.param.found, explorer.param.sample, explorer.param.view)
    return card(
        "From 10 particles to 160",
        Text(
            "More particles resolve more detail. The pixel mean overlays the same images without "
            "moving them, so their differences become blur.",
            look="note",
        ),
        strip,
        aside=[progress(explorer.strip.job)],
        grow=True,
    )


def _contours_of_image(image: NDArray[np.float64]) -> list[Lines]:
    rows, columns = np.indices(image.shape).reshape(2, -1)
    pixels = Measure(np.column_stack([columns, len(image) - 1 - rows]), image.ravel())
    return contours(pixels, "muted")


def _conversion_card(explorer: Explorer) -> Element:
    conversion, count = Conversion(), explorer.param.inspected.bounds[1] + 1
    choices = Gallery(
        "Image to convert",
        columns=count,
        halved=True,
        dense=True,
        on_click=lambda position: setattr(explorer, "inspected", position),
        help="See how this image becomes a measure.",
    )

    def refresh() -> None:
        if explorer.view == "cloud":
            choices.show(_image_tiles(explorer, count))
            choices.mark(explorer.inspected)
            sample = replace(explorer.sample, count=count, omitted=())
            conversion.show(sample.images()[explorer.inspected])

    follow(refresh, explorer.param.sample, explorer.param.inspected, explorer.param.view)
    return card("", choices, conversion.element, grow=True)
