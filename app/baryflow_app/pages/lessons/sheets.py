"""The lessons as the handout records them."""

from functools import partial

from baryflow_app.flow.footer import stage_footer
from baryflow_app.flow.stage import FlowStage
from baryflow_app.handout.sheet import Parts, Sheet
from baryflow_app.pages.lessons import evidence, views
from baryflow_app.pages.lessons.catalog import LESSONS, Lesson
from baryflow_app.pages.lessons.model import Course
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState, write


def _show_flow(lesson: Lesson, stops: list[float], session: Session, position: int) -> Parts:
    keys = {"lesson": lesson.name, lesson.dial.key: write(stops[position])}
    course = Course(session, UrlState(keys, session.notify))
    flow = course.flow
    stage = FlowStage(flow, course.display).stage
    evidence.draw_rival(course, stage)
    return Parts(
        text=[views.story_card(course)],
        question=[],
        stage=[stage, *stage_footer(flow, course.display)],
        prompt=[views.prompt(course)],
        readings=views.reading_cards(course),
        iteration=lambda: flow.frame.iteration if flow.frame else 0,
    )


def _flow_sheet(lesson: Lesson) -> Sheet:
    dial = lesson.dial
    stops = sorted({*lesson.sweep, dial.default})
    return Sheet(
        name=lesson.name,
        title=lesson.title,
        claim=lesson.claim,
        chapter="Barycenters",
        control=dial.label,
        help=dial.doc,
        cases=stops,
        first=stops.index(dial.default),
        restarts=lesson.restarts,
        show=partial(_show_flow, lesson, stops),
    )


SHEETS = {name: _flow_sheet(lesson) for name, lesson in LESSONS.items()}
