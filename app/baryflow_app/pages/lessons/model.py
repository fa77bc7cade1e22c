"""One visitor's way through the lessons."""

from collections.abc import Iterator
from functools import partial

import param

from baryflow_app.flow.display import Display
from baryflow_app.flow.model import FlowModel
from baryflow_app.pages.lessons.catalog import FLOW_LESSONS, LESSONS, Dial, FlowLesson, Lesson
from baryflow_app.pages.lessons.experiments import Reading, measure
from baryflow_app.pages.lessons.foundations.compare.model import Compare
from baryflow_app.pages.lessons.foundations.cost.model import Cost
from baryflow_app.pages.lessons.foundations.line.model import Line
from baryflow_app.pages.lessons.foundations.match.model import Match
from baryflow_app.pages.lessons.foundations.model import Exercise
from baryflow_app.pages.lessons.foundations.prices.model import Prices
from baryflow_app.pages.lessons.foundations.split.model import Split
from baryflow_app.pages.lessons.setups import set_up
from baryflow_app.runtime.job import Job, Task
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState


def _parameter(dial: Dial) -> param.Number:
    kind = param.Number if dial.step else param.Integer
    bounds = tuple(dial.bounds)
    return kind(dial.default, bounds=bounds, step=dial.step or 1, label=dial.label, doc=dial.doc)


_DIALS = {lesson.dial.key: _parameter(lesson.dial) for lesson in FLOW_LESSONS.values()}
Dials = param.parameterized_class("Dials", _DIALS)
EXERCISES: dict[str, type[Exercise]] = {
    "match": Match,
    "split": Split,
    "line": Line,
    "compare": Compare,
    "cost": Cost,
    "prices": Prices,
}
# Links from before the foundations leave this lesson's name out, since it was the first.
_FORMER_FIRST = "mixing"


class Course(param.Parameterized):
    """Keeps `flow`, `reading` and `sweep` in step with the lesson chosen and its dial.

    A lesson of the foundations has none of those, but one of the `exercises`.
    """

    # Without a default, every link names its lesson.
    lesson = param.Selector(objects=list(LESSONS), default=None, allow_None=True)
    chapter = param.Selector(
        objects=list(dict.fromkeys(lesson.chapter for lesson in LESSONS.values())),
        label="Chapter",
        doc="The foundations start from zero, and barycenters build on them.",
    )
    flow_lesson = param.Parameter(FLOW_LESSONS[_FORMER_FIRST], doc="The last one opened.")
    reading = param.Parameter(doc="The experiment at the dial's value, or None until it is in.")
    sweep = param.List(doc="(value, reading) over the dial's range, as far as it has got.")

    def __init__(self, session: Session, url: UrlState) -> None:
        super().__init__()
        self.dials, self.flow, self.display = Dials(), FlowModel(session), Display()
        self.reading_job, self.sweep_job = Job(session, background=False), Job(session)
        self._url = url
        self.exercises = {name: kind(session) for name, kind in EXERCISES.items()}
        url.bind(self, "lesson")
        for exercise in self.exercises.values():
            exercise.bind_url(url)
        self.lesson = self.lesson or (_FORMER_FIRST if url.unread else next(iter(LESSONS)))
        url.bind(self.dials, *_DIALS)
        self._open()
        self.param.watch(self._open, "lesson")
        self.dials.param.watch(self._turn, list(_DIALS))

    @property
    def current(self) -> Lesson:
        return LESSONS[self.lesson]

    @property
    def position(self) -> int:
        return list(LESSONS).index(self.lesson)

    @property
    def value(self) -> float:
        return getattr(self.dials, self.flow_lesson.dial.key)

    def go_to(self, position: int) -> None:
        if 0 <= position < len(LESSONS):
            self.lesson = list(LESSONS)[position]

    @param.depends("chapter", watch=True)
    def _open_chapter(self) -> None:
        if self.chapter != self.current.chapter:
            self.lesson = next(one.name for one in LESSONS.values() if one.chapter == self.chapter)

    def _open(self, *_: object) -> None:
        self.param.update(reading=None, sweep=[], chapter=self.current.chapter)
        if self.lesson in FLOW_LESSONS:
            self._open_flow(FLOW_LESSONS[self.lesson])
            return
        self.reading_job.cancel()
        self.sweep_job.cancel()
        self.flow.inputs = []
        self.exercises[self.lesson].open()

    def _open_flow(self, lesson: FlowLesson) -> None:
        self.flow_lesson = lesson
        setup = set_up(lesson.name, self.value)
        plain = {name: Display.param[name].default for name in Display.param if name != "name"}
        self.display.param.update(**plain | lesson.display | {"bounds": setup.bounds})
        self.flow.playback.param.update(slow=lesson.slow, playing=True, phase="plans")
        usual = {"weights": (), "seed": 0, "free_masses": False, "trim": 0}
        self.flow.param.update(**usual | setup.settings, inputs=setup.inputs)
        self._url.adopt_defaults(self.display, self.flow.playback)
        self._measure()
        self.sweep_job.start(partial(_sweep, lesson), self._extend_sweep)

    def _turn(self, *_: object) -> None:
        if self.lesson not in FLOW_LESSONS:
            return  # A slider's last report can arrive after the page was turned.
        setup, playback = set_up(self.lesson, self.value), self.flow.playback
        self.flow.param.update(**setup.settings)
        if self.flow_lesson.restarts:
            if setup.steers_inputs:
                self.flow.inputs = setup.inputs
            playback.reset()
        elif setup.steers_inputs:
            self.flow.steer_inputs(setup.inputs)
        playback.playing = True
        self._measure()

    def _measure(self) -> None:
        name, value = self.lesson, self.value
        self.reading_job.start(lambda _: measure(name, value), partial(setattr, self, "reading"))

    def _extend_sweep(self, point: tuple[float, Reading]) -> None:
        self.sweep = [*self.sweep, point]


def _sweep(lesson: FlowLesson, task: Task) -> Iterator[tuple[float, Reading]]:
    for done, value in enumerate(lesson.sweep):
        task.progress(done, len(lesson.sweep), "Measuring")
        yield value, measure(lesson.name, value)
