"""A course in two chapters. Each lesson asks a question, and lets the student find the answer."""

from collections.abc import Sequence
from functools import cache, partial

from baryflow_app.handout.download import handout_download
from baryflow_app.pages.lessons import evidence, views
from baryflow_app.pages.lessons.catalog import FLOW_LESSONS, LESSONS
from baryflow_app.pages.lessons.model import Course
from baryflow_app.pages.lessons.sheets import SHEETS
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.toolkit.controls import button, segments, slider
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card, column, main_control, row
from baryflow_app.workbench import Workbench

# A lesson's stage card, and the cards to the right of it.
Cards = tuple[Element, Sequence[Element]]


def _contents(course: Course) -> Element:
    links = {
        one: button(f"{at + 1}. {one.title}", one.question, partial(course.go_to, at), look="quiet")
        for at, one in enumerate(LESSONS.values())
    }

    def mark() -> None:
        for lesson, link in links.items():
            link.update(pressed=lesson is course.current)
            link.visible = lesson.chapter == course.current.chapter

    follow(mark, course.param.lesson)
    listing = column(*links.values())
    listing.update(look="column flush contents")
    return card("", segments(course.param.chapter, labelled=False), listing)


def _turning_buttons(course: Course) -> Element:
    def turn(by: int) -> None:
        course.go_to(course.position + by)

    back = button(
        "Previous lesson",
        "Go back one lesson.",
        partial(turn, -1),
        icon="previous",
        look="bare",
        keys=["p", "PageUp"],
    )
    onward = button(
        "Next lesson",
        "Go on to the next lesson.",
        partial(turn, 1),
        icon="next",
        look="bare primary",
        keys=["n", "PageDown"],
    )

    def refresh() -> None:
        back.update(disabled=course.position == 0)
        onward.update(disabled=course.position == len(LESSONS) - 1)

    follow(refresh, course.param.lesson)
    return row(back, onward)


def _flow_cards(course: Course, url: UrlState) -> Cards:
    workbench = Workbench(course.flow, url, display=course.display)
    evidence.draw_rival(course, workbench.stage)
    dials = {
        lesson: slider(course.dials.param[lesson.dial.key], log=lesson.dial.log)
        for lesson in FLOW_LESSONS.values()
    }

    def refresh() -> None:
        for lesson, dial in dials.items():
            dial.visible = lesson is course.flow_lesson

    follow(refresh, course.param.flow_lesson)
    controls = card("", main_control(*dials.values()), views.prompt(course))
    return workbench.stage_card(), [controls, *views.reading_cards(course)]


def _board_cards(course: Course, name: str) -> Cards:
    board = views.BOARDS[name](course.exercises[name])
    # The prompt too stays by the stage on a phone, since it says what can be dragged.
    controls = card("", main_control(*board.controls, views.prompt(course)))
    stage = card("", board.handles, board.status, grow=True)
    return stage, [controls, card("", *board.readings, grow=True)]


def build(session: Session, url: UrlState) -> Element:
    course = Course(session, url)
    flow_cards, board_cards = _flow_cards(course, url), cache(partial(_board_cards, course))
    question = views.question_card(course, _turning_buttons(course))
    download = card("", handout_download(session, list(SHEETS.values())))
    page = bench([_contents(course), views.story_card(course), download], [question], [column()])
    _, centre, right = page.objects

    def turn_page() -> None:
        name = course.lesson
        stage, right.objects = flow_cards if name in FLOW_LESSONS else board_cards(name)
        centre.objects = [question, stage]

    follow(turn_page, course.param.lesson)
    return page
