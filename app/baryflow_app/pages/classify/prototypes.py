"""A classifier's prototypes, and the training images behind each."""

import param

from baryflow_app.canvas.gallery import Gallery, Tile
from baryflow_app.canvas.layers import Points, Raster
from baryflow_app.canvas.stage import Stage
from baryflow_app.pages.classify.model import Recognizer
from baryflow_app.pages.classify.recognition import WINDOWS
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import card
from baryflow_app.toolkit.text import Text

_MAX_MEMBERS_SHOWN = 35


def style_cards(recognizer: Recognizer, chosen: param.Integer) -> tuple[Element, Element]:
    """A card for the prototype whose index is `chosen`, and one for all of them."""
    gallery = Gallery(
        "Prototypes",
        columns=25,
        aspect=0.7,
        dense=True,
        on_click=lambda position: setattr(chosen.owner, chosen.name, position),
        help="Click to see the images that this prototype averages.",
    )
    stage = Stage("Chosen prototype")
    members, note = Gallery("Its training images", columns=7, dense=True), Text(look="note")

    def show_all() -> None:
        if (trained := recognizer.trained) is None:
            gallery.show([])
            return
        classifier, window = trained.classifier, WINDOWS[recognizer.method]
        several = classifier.n_prototypes > 1
        gallery.update(columns=classifier.n_prototypes if several else 5)
        pairs = zip(classifier.prototypes_, classifier.prototype_labels_, strict=True)
        gallery.show(
            [
                Tile(
                    f"Prototype {at + 1}, a {label}",
                    [Points(one.points, radius=1.25 if several else 5)],
                    window,
                )
                for at, (one, label) in enumerate(pairs)
            ]
        )

    def show_chosen() -> None:
        if (trained := recognizer.trained) is None:
            stage.draw(points=None)
            members.show([])
            note.show("Waiting for the prototypes.")
            return
        prototypes = trained.classifier.prototypes_
        index = getattr(chosen.owner, chosen.name) % len(prototypes)
        images = trained.members(index)
        gallery.mark(index)
        points = Points(prototypes[index].points, radius=7.5)
        stage.draw(bounds=WINDOWS[recognizer.method], seconds=0.4, points=points)
        members.show([Tile("", [Raster(image)]) for image in images[:_MAX_MEMBERS_SHOWN]])
        counted = f"{len(images)} training images" if len(images) > 1 else "one training image"
        rest = f", {_MAX_MEMBERS_SHOWN} of them here" if len(images) > _MAX_MEMBERS_SHOWN else ""
        note.show(f"The barycenter of {counted}{rest}:")

    follow(show_all, recognizer.param.trained)
    follow(show_chosen, recognizer.param.trained, chosen)
    hint = Text("The commonest style of each digit comes first. Click any.", look="note")
    return (
        card("One style", stage, note, members, grow=True),
        card("The ways people write each digit", gallery, aside=[hint], grow=True),
    )
