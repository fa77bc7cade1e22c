"""Ten claims, each with a live flow and a measurement that shows it."""

from functools import partial

from baryflow_app.pages.lessons import evidence, views
from baryflow_app.pages.lessons.catalog import LESSONS
from baryflow_app.pages.lessons.model import Course
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.toolkit.controls import button, slider
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card, column
from baryflow_app.toolkit.text import Text
from baryflow_app.workbench import Workbench


def _contents(course: Course) -> Element:
    links = [
        button(f"{at + 1}. {one.title}", one.claim, partial(course.go_to, at), look="quiet")
        for at, one in enumerate(LESSONS.values())
    ]

    def mark() -> None:
        for at, link in enumerate(links):
            link.update(pressed=at == course.position)

    follow(mark, course.param.lesson)
    listing = column(*links)
    listing.update(look="column flush")
    return card("Lessons", listing)


def _headline(course: Course) -> Element:
    def turn(by: int) -> None:
        course.go_to(course.position + by)

    claim = Text(look="heading")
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
        claim.show(f"{course.position + 1}. {course.current.claim}")
        back.update(disabled=course.position == 0)
        onward.update(disabled=course.position == len(LESSONS) - 1)

    follow(refresh, course.param.lesson)
    line = column(claim, back, onward)
    line.update(look="headline")
    return card("", line)


def build(session: Session, url: UrlState) -> Element:
    course = Course(session, url)
    workbench = Workbench(course.flow, url, display=course.display)
    evidence.draw_rival(course, workbench.stage)
    dials = {
        name: slider(course.dials.param[lesson.dial.key], log=lesson.dial.log)
        for name, lesson in LESSONS.items()
    }

    def refresh() -> None:
        for name, dial in dials.items():
            dial.visible = name == course.lesson

    follow(refresh, course.param.lesson)
    return bench(
        [_contents(course), views.story_card(course)],
        [_headline(course), workbench.stage_card()],
        [card("", *dials.values(), views.prompt(course)), *views.reading_cards(course)],
    )
