"""What a lesson measured: its figures, its chart, and the rival that it draws on the stage."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from baryflow import Measure
from baryflow.checks import Floats
from baryflow_app.canvas.layers import Labels, Layer, Lines, Points, Raster, bounds_of
from baryflow_app.canvas.stage import Axes, Stage
from baryflow_app.flow.clouds import particle_radius
from baryflow_app.flow.inputs import input_color
from baryflow_app.flow.solver import Frame
from baryflow_app.flow.stage import move_seconds
from baryflow_app.pages.lessons.experiments import FINISH_MARGIN, Reading
from baryflow_app.pages.lessons.model import Course
from baryflow_app.pages.lessons.setups import GRID_EDGES, LANE, on_grid
from baryflow_app.toolkit.element import follow
from baryflow_app.toolkit.text import Text, legend, number, stats

_SERIES_COLORS = ("accent", "ink", input_color(2))


def figures(course: Course) -> Text:
    text = Text()

    def refresh() -> None:
        known = course.reading.figures if course.reading else {}
        shown = {name: number(round(value, 12), 3) for name, value in known.items()}
        text.show(stats(shown or dict.fromkeys(course.flow_lesson.plot, "–")))

    follow(refresh, course.param.reading, course.param.flow_lesson)
    return text


def chart(course: Course) -> tuple[Stage, Text]:
    """The experiment over the dial's range with a mark at its value, and the chart's key."""
    stage, key = Stage("Lesson chart", equal=False, axes=Axes(), look="curve"), Text()

    def refresh() -> None:
        lesson, dial = course.flow_lesson, course.flow_lesson.dial
        series = list(zip(lesson.plot, _SERIES_COLORS, strict=False))
        key.show(legend(series if len(series) > 1 else []))
        stage.set_axes(Axes(dial.label, log_y=lesson.log_chart, whole_x=not dial.step), equal=False)
        if not (course.sweep and course.reading):
            stage.draw(series=None)
            return
        scale = np.log10 if lesson.log_chart else float
        layers: list[Layer] = []
        heights = []
        for name, color in reversed(series):
            path = [(value, scale(reading.figures[name])) for value, reading in course.sweep]
            mark = course.value, scale(course.reading.figures[name])
            scattered = lesson.dots and color == "accent"
            layers.append(Points(path, color, 2.5) if scattered else Lines([path], color, 2))
            layers.append(Points([mark], color, 5, outline=True, depth=6))
            heights += [*path, mark]
        ends = [(end, heights[0][1]) for end in dial.bounds]
        stage.draw(bounds=bounds_of(heights, ends, equal=False, margin=0.05), series=layers)

    follow(refresh, course.param.reading, course.param.sweep, course.param.flow_lesson)
    return stage, key


def race_chart(course: Course) -> Stage:
    """Both flows' way down to the finishing line, as far as the iteration on show."""
    axes = Axes("Iteration", log_y=True, whole_x=True)
    stage = Stage("The race by iteration", equal=False, axes=axes, look="curve")
    finish = np.log10(100 * FINISH_MARGIN)

    def refresh() -> None:
        frame, excesses = course.flow.frame, course.reading.excesses if course.reading else ()
        if not (frame and excesses):
            stage.draw(curves=None)
            return
        # Each ends with its first iteration that is well past the line.
        heights = [np.log10(100 * one.clip(FINISH_MARGIN / 5)) for one in excesses]
        paths = [list(enumerate(one[: one.argmin() + 1])) for one in heights]
        bounds = bounds_of(*paths, equal=False, margin=0.04)
        curves = [
            Lines([path[: frame.iteration + 1]], color, 2)
            for path, color in zip(paths, _SERIES_COLORS, strict=False)
        ]
        line = Lines([[(0, finish), (bounds[1], finish)]], "muted", 1, dashed=True)
        stage.draw(bounds=bounds, curves=[line, *curves])

    follow(refresh, course.param.reading, course.flow.param.frame)
    return stage


def _mixture(mixture: Measure) -> list[Layer]:
    """Below the inputs, each point with the area of its mass."""
    places = mixture.points - (0, 3.2)
    colors = [input_color(int(x > 0)) for x in places[:, 0]]
    radii = np.sqrt(2000 * mixture.masses)
    return [
        Points(places, colors, radii, opacity=0.72),
        Labels([(0, 1.5)], ["Barycenter: the mass travels"], "accent"),
        Labels([(0, -1.7)], ["Mixture: the mass fades"], "ink"),
    ]


def _sinkhorn(blurred: Measure, debiased: Measure) -> list[Layer]:
    """Side by side below the exact barycenter, each on its grid."""
    (low, high), drop = GRID_EDGES[[0, -1]], 3.4
    layers: list[Layer] = [Labels([(0, 1.5)], ["Exact"], "accent")]
    for name, rival, x, color in zip(
        ("Sinkhorn", "Debiased"), (blurred, debiased), (-1.6, 1.6), _SERIES_COLORS[1:], strict=True
    ):
        image = on_grid(rival.points, rival.masses).T[::-1]
        layers.append(Raster(image, color, (low + x, high + x, low - drop, high - drop)))
        layers.append(Labels([(x, -1.85)], [name], color))
    return layers


def _circled(rival: Measure, radius: float, label: str, place: tuple[float, float]) -> list[Layer]:
    turn = np.linspace(0, 2 * np.pi, 33)
    circle = radius * np.column_stack([np.cos(turn), np.sin(turn)])
    circles = Lines([point + circle for point in rival.points], "ink", depth=9)
    return [circles, Labels([place], [f"○ {label}"], "ink")]


def _median(median: Measure, beside: str, x: float, y: float) -> list[Layer]:
    return [
        Points(median.points, "ink", 3.5, depth=9),
        Labels([(x, y)], [f"● {beside}"], "accent", align="left"),
        Labels([(x, y - 0.7)], ["● Median"], "ink", align="left"),
    ]


def _runners(route: Sequence[Floats], frame: Frame) -> list[Layer]:
    """Beside the plain flow, the accelerated one after as many iterations."""
    at = min(frame.iteration, len(route) - 1)
    titles = [
        f"{name}: {'stopped after' if stopped else 'iteration'} {count}"
        for name, count, stopped in (
            ("Plain", frame.iteration, frame.stop_reason),
            ("Accelerated", at, at == len(route) - 1),
        )
    ]
    points = route[at] + (LANE, 0)
    return [
        Points(points, "ink", particle_radius(len(points)), outline=True, depth=10),
        Labels([(15.5, 25)], titles[:1], "accent"),
        Labels([(15.5 + LANE, 25)], titles[1:], "ink"),
    ]


_RIVALS: dict[str, Callable[..., list[Layer]]] = {
    "mixing": _mixture,
    "blur": _sinkhorn,
    "start": partial(_circled, radius=0.17, label="the best start’s end", place=(2, 1.8)),
    "outlier": partial(_median, beside="Barycenter", x=-2, y=4.2),
    "trim": partial(_median, beside="Trimmed barycenter", x=2, y=5.5),
    "masses": partial(_circled, radius=0.2, label="where equal masses end", place=(1.8, 1)),
}


def draw_rival(course: Course, stage: Stage) -> None:
    """Keep the measure that the lesson compares with the barycenter on `stage`."""

    def refresh() -> None:
        reading = course.reading or Reading({})
        rivals = [one for one in (reading.rival, reading.debiased) if one is not None]
        stage.draw(rival=_RIVALS[course.lesson](*rivals) if rivals else None)

    shown: Frame | None = None

    def race() -> None:
        nonlocal shown
        frame, route = course.flow.frame, course.reading.route if course.reading else ()
        if frame and route and len(route[0]) == len(frame.points):
            seconds = move_seconds(shown, frame) if shown and frame.iteration else 0
            stage.draw(seconds=seconds / course.flow.playback.speed, runners=_runners(route, frame))
            shown = frame
        elif shown:
            stage.draw(runners=None)
            shown = None

    follow(refresh, course.param.reading)
    follow(race, course.param.reading, course.flow.param.frame)
