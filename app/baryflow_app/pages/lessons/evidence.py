"""What a lesson measured: its figures, its chart, and the rival that it draws on the stage."""

import numpy as np

from baryflow import Measure
from baryflow_app.canvas.layers import Labels, Layer, Lines, Points, Raster, bounds_of
from baryflow_app.canvas.stage import Axes, Stage
from baryflow_app.flow.inputs import input_color
from baryflow_app.pages.lessons.model import Course
from baryflow_app.pages.lessons.setups import GRID_EDGES, on_grid
from baryflow_app.toolkit.element import follow
from baryflow_app.toolkit.text import Text, legend, number, stats

_SERIES_COLORS = ("accent", "ink")


def figures(course: Course) -> Text:
    text = Text()

    def refresh() -> None:
        known = course.reading.figures if course.reading else {}
        shown = {name: number(round(value, 12), 3) for name, value in known.items()}
        text.show(stats(shown or dict.fromkeys(course.current.plot, "–")))

    follow(refresh, course.param.reading)
    return text


def chart(course: Course) -> tuple[Stage, Text]:
    """The experiment over the dial's range with a mark at its value, and the chart's key."""
    stage, key = Stage("Lesson chart", equal=False, axes=Axes(), look="curve"), Text()

    def refresh() -> None:
        lesson, dial = course.current, course.current.dial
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

    follow(refresh, course.param.reading, course.param.sweep)
    return stage, key


def _row_titles(upper: str, lower: str, height: float) -> list[Layer]:
    return [Labels([(0, 1.5)], [upper], "accent"), Labels([(0, height)], [lower], "ink")]


def _mixture(mixture: Measure) -> list[Layer]:
    """Below the inputs, each point with the area of its mass."""
    places = mixture.points - (0, 3.2)
    colors = [input_color(int(x > 0)) for x in places[:, 0]]
    radii = np.sqrt(2000 * mixture.masses)
    return [
        Points(places, colors, radii, opacity=0.72),
        *_row_titles("Barycenter: the mass travels", "Mixture: the mass fades", -1.7),
    ]


def _sinkhorn(blurred: Measure) -> list[Layer]:
    """Below the exact barycenter, on its grid."""
    image, (low, high), drop = on_grid(blurred.points, blurred.masses), GRID_EDGES[[0, -1]], 3.4
    bounds = low, high, low - drop, high - drop
    return [Raster(image.T[::-1], "ink", bounds), *_row_titles("Exact", "Sinkhorn", -1.85)]


def _best_start(best: Measure) -> list[Layer]:
    turn = np.linspace(0, 2 * np.pi, 33)
    circle = 0.17 * np.column_stack([np.cos(turn), np.sin(turn)])
    label = Labels([(2.2, 1.8)], ["○ where the best start ends"], "ink")
    return [Lines([point + circle for point in best.points], "ink", depth=9), label]


def _median(median: Measure) -> list[Layer]:
    return [
        Points(median.points, "ink", 3.5, depth=9),
        Labels([(-2, 4.2)], ["● Barycenter"], "accent", align="left"),
        Labels([(-2, 3.5)], ["● Median"], "ink", align="left"),
    ]


_RIVALS = {"mixing": _mixture, "blur": _sinkhorn, "start": _best_start, "outlier": _median}


def draw_rival(course: Course, stage: Stage) -> None:
    """Keep the measure that the lesson compares with the barycenter on `stage`."""

    def refresh() -> None:
        rival = course.reading.rival if course.reading else None
        stage.draw(rival=None if rival is None else _RIVALS[course.lesson](rival))

    follow(refresh, course.param.reading)
