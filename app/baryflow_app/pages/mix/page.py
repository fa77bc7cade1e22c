"""Drag a point in a triangle, and the barycenter of the three corners follows it."""

from functools import partial

import numpy as np
from markupsafe import Markup

from baryflow_app.canvas.density import contours
from baryflow_app.canvas.gallery import Gallery, Tile
from baryflow_app.canvas.layers import Bounds, Labels, Layer, Lines, Points
from baryflow_app.canvas.stage import Stage
from baryflow_app.flow.clouds import particle_radius
from baryflow_app.flow.inputs import input_color
from baryflow_app.flow.model import FlowModel
from baryflow_app.pages.mix.model import CORNER_NAMES, CORNERS, GROUPS, Mix, source_name
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.toolkit.controls import progress, slider, toggle
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card, column
from baryflow_app.toolkit.text import Text

_TRIANGLE_WINDOW: Bounds = (-3.8, 3.8, -3.15, 4.2)
_CLOUD_WINDOW: Bounds = (-1.12, 1.12, -1.12, 1.12)
_CORNER_RADIUS = 1.15
# Stages scale pixels as if they were 520 high, so this disc is as wide as a corner's.
_LENS_PIXELS = 520 * _CORNER_RADIUS / (_TRIANGLE_WINDOW[3] - _TRIANGLE_WINDOW[2])
_LABEL_OFFSETS = np.array([[1.95, 0], [0, -1.42], [0, -1.42]])
_MAP_SCALE = 0.3
_GLIDE_SECONDS = 0.07
_CIRCLE = np.column_stack([f(np.linspace(0, 2 * np.pi, 97)) for f in (np.cos, np.sin)])


def build(session: Session, url: UrlState) -> Element:
    mix = Mix(session, url)
    triangle = Stage(
        "Mixing triangle", _TRIANGLE_WINDOW, help="Drag to choose the three corners’ weights."
    )
    triangle.listen("drag", lambda pointer: mix.move_to(pointer.xy))
    close_up = Stage("Barycenter, enlarged", _CLOUD_WINDOW, look="curve")
    overlay = Stage("Plain mixture", _CLOUD_WINDOW, look="curve")
    status = Text()
    follow(lambda: status.show(_status(mix.flow)), mix.flow.param.frame, mix.flow.param.status)

    follow(
        lambda: triangle.draw(corners=_corner_layers(mix), map=_map_layers(mix)),
        mix.flow.param.inputs,
        mix.param.map,
    )
    follow(
        partial(_draw_barycenter, mix, triangle, close_up), mix.flow.param.frame, mix.param.density
    )
    follow(
        partial(_draw_weights, mix, triangle, overlay),
        mix.flow.param.inputs,
        mix.flow.param.weights,
    )
    hint = Text("Drag anywhere: the nearer a corner, the more it weighs.", look="note")
    return bench(
        [_corners_card(mix)],
        [card("Three shapes, one barycenter", triangle, aside=[hint], grow=True)],
        [
            card(
                "Barycenter",
                close_up,
                slider(mix.flow.param.support_size, log=True),
                status,
                aside=[toggle(mix.param.density, chip=True)],
                grow=True,
            ),
            card(
                "Plain mixture",
                overlay,
                Text("With no transport, shapes only fade.", look="note"),
                grow=True,
            ),
        ],
    )


def _status(flow: FlowModel) -> Markup:
    """Describes the frame on show, because the flow's own status flickers during a drag."""
    words = flow.status
    if flow.frame is not None and not flow.job.error:
        steps = flow.frame.journal[-1][1] - 1
        state = "Converged" if flow.frame.stop_reason == "converged" else "Still moving"
        words = f"{state} after {steps} exact iteration{'s' * (steps != 1)}"
    return Markup('<small role="status">{}</small>').format(words)


def _corner_layers(mix: Mix) -> list[Layer]:
    layers: list[Layer] = [Lines([[*CORNERS, CORNERS[0]]], "line", 1.5, fill=0.16, depth=0)]
    for source, corner in zip(mix.flow.inputs, CORNERS, strict=False):
        disc, points = [corner + _CORNER_RADIUS * _CIRCLE], source.measures[0].points
        layers += [
            Lines(disc, "surface", 0, fill=1, depth=2),
            Lines(disc, source.color, 1.5, fill=0.1, opacity=0.6, depth=2),
            Points(points, source.color, 0.55 * particle_radius(len(points)), depth=3),
        ]
    return layers


def _map_layers(mix: Mix) -> list[Layer]:
    miniatures = [
        centre + _MAP_SCALE * (points - centre)
        for points in mix.map
        if np.linalg.norm(CORNERS - (centre := points.mean(axis=0)), axis=1).min() > _CORNER_RADIUS
    ]
    return [Points(np.vstack(miniatures), "faint", 1, depth=1)] if miniatures else []


def _draw_barycenter(mix: Mix, triangle: Stage, close_up: Stage) -> None:
    if (frame := mix.flow.frame) is None:
        return
    centre, radius = frame.points.mean(axis=0), particle_radius(len(frame.points))
    triangle.draw(
        seconds=_GLIDE_SECONDS,
        lens=[
            Points([centre], "accent", _LENS_PIXELS + 1.5, opacity=0.55, depth=7),
            Points([centre], "surface", _LENS_PIXELS, depth=8),
        ],
        particles=Points(frame.points, radius=0.62 * radius, depth=10),
    )
    centred = frame.points - centre
    close_up.draw(
        seconds=_GLIDE_SECONDS,
        density=contours(centred, least=0.02) if mix.density else None,
        particles=Points(centred, radius=1.35 * radius, outline=True, depth=10),
    )


def _draw_weights(mix: Mix, triangle: Stage, overlay: Stage) -> None:
    labels, clouds = [], []
    for at, (source, share) in enumerate(zip(mix.flow.inputs, mix.shares, strict=False)):
        place, points = CORNERS[at] + _LABEL_OFFSETS[at], source.measures[0].points - CORNERS[at]
        labels.append(Labels([place], [f"{source.name} · {share:.0%}"], "ink", depth=11))
        clouds.append(Points(points, source.color, particle_radius(len(points)), opacity=share))
    triangle.draw(weights=labels)
    overlay.draw(inputs=clouds)


def _tile(mix: Mix, source: str, color: str, radius: float) -> Tile:
    layers = [Points(mix.clouds[source], color, radius)] if source in mix.clouds else []
    return Tile(source_name(source), layers, _CLOUD_WINDOW)


def _corners_card(mix: Mix) -> Element:
    corners = Gallery(
        "Corners",
        columns=3,
        aspect=1.05,
        on_click=lambda position: setattr(mix, "editing", CORNER_NAMES[position]),
        help="Choose this corner, then pick its shape below.",
    )
    galleries = {
        title: Gallery(
            title,
            columns=5,
            aspect=0.95,
            dense=True,
            on_click=partial(lambda group, position: mix.choose(group[position]), group),
            help="Put this at the chosen corner.",
        )
        for title, group in GROUPS.items()
    }

    def refresh() -> None:
        editing, chosen = CORNER_NAMES.index(mix.editing), getattr(mix, mix.editing)
        corners.show([_tile(mix, one, input_color(at), 0.9) for at, one in enumerate(mix.sources)])
        corners.mark(editing)
        for title, group in GROUPS.items():
            galleries[title].show([_tile(mix, source, "muted", 0.65) for source in group])
            galleries[title].mark(group.index(chosen) if chosen in group else None)

    follow(refresh, *(mix.param[name] for name in (*CORNER_NAMES, "editing", "clouds")))
    shelves = [column(Text(title, look="note"), gallery) for title, gallery in galleries.items()]
    for shelf in shelves:
        shelf.update(look="column tight")
    return card("", corners, *shelves, progress(mix.catalogue_job), grow=True)
