"""The lessons as the handout records them."""

from collections.abc import Sequence
from functools import partial

from baryflow_app.flow.footer import stage_footer
from baryflow_app.flow.stage import FlowStage
from baryflow_app.handout.sheet import Parts, Sheet
from baryflow_app.pages.lessons import evidence, views
from baryflow_app.pages.lessons.catalog import FLOW_LESSONS, FOUNDATIONS, FlowLesson, Lesson
from baryflow_app.pages.lessons.model import EXERCISES, Course
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState, write
from baryflow_app.toolkit.layout import card


def _sheet(lesson: Lesson) -> partial[Sheet]:
    return partial(
        Sheet, name=lesson.name, title=lesson.title, claim=lesson.claim, chapter=lesson.chapter
    )


def _show_flow(lesson: FlowLesson, stops: list[float], session: Session, position: int) -> Parts:
    keys = {"lesson": lesson.name, lesson.dial.key: write(stops[position])}
    course = Course(session, UrlState(keys, session.notify))
    flow = course.flow
    stage = FlowStage(flow, course.display).stage
    evidence.draw_rival(course, stage)
    return Parts(
        text=[views.story_card(course)],
        question=[views.question_card(course)],
        stage=[stage, *stage_footer(flow, course.display)],
        prompt=[views.prompt(course)],
        readings=views.reading_cards(course),
        iteration=lambda: flow.frame.iteration if flow.frame else 0,
    )


def _flow_sheet(lesson: FlowLesson) -> Sheet:
    dial = lesson.dial
    stops = sorted({*lesson.sweep, dial.default})
    return _sheet(lesson)(
        control=dial.label,
        help=dial.doc,
        cases=stops,
        first=stops.index(dial.default),
        restarts=lesson.restarts,
        show=partial(_show_flow, lesson, stops),
    )


def _show_board(
    lesson: Lesson, links: Sequence[dict[str, str]], session: Session, position: int
) -> Parts:
    course = Course(session, UrlState({"lesson": lesson.name} | links[position], session.notify))
    board = views.BOARDS[lesson.name](course.exercises[lesson.name])
    return Parts(
        text=[views.story_card(course)],
        question=[views.question_card(course)],
        stage=[board.handles.stage, board.status],
        prompt=[views.prompt(course, look="note live")],
        readings=[card("", *board.readings, grow=True)],
    )


def _board_sheet(lesson: Lesson) -> Sheet:
    """Worked cases, or without any, a slider over the whole values of the one setting."""
    kind = EXERCISES[lesson.name]
    if kind.CASES:
        links = [{key: write(value) for key, value in one.items()} for one in kind.CASES.values()]
        choice = {"control": "Case", "help": "Choose a worked case.", "first": 0}
        choice["cases"] = list(kind.CASES)
    else:
        setting = kind.param[kind.SETTINGS[0]]
        stops = list(range(setting.bounds[0], setting.bounds[1] + 1))
        links = [{setting.name: write(stop)} for stop in stops]
        choice = {"control": setting.label, "help": setting.doc, "cases": stops}
        choice["first"] = stops.index(setting.default)
    return _sheet(lesson)(**choice, restarts=True, show=partial(_show_board, lesson, links))


SHEETS = {name: _board_sheet(lesson) for name, lesson in FOUNDATIONS.items()}
SHEETS |= {name: _flow_sheet(lesson) for name, lesson in FLOW_LESSONS.items()}
