"""Ten claims, each with a live flow and a measurement that shows it."""

from functools import partial

from markupsafe import Markup

from baryflow_app.flow.curves import objective_curve
from baryflow_app.pages.lessons import evidence
from baryflow_app.pages.lessons.catalog import LESSONS
from baryflow_app.pages.lessons.model import Course
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.toolkit.controls import button, progress, slider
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
    story, prompt, chart_title = Text(), Text(look="note"), Text()
    dials = {
        name: slider(course.dials.param[lesson.dial.key], log=lesson.dial.log)
        for name, lesson in LESSONS.items()
    }
    descent = objective_curve(course.flow, rival=course.param.rival_descent)
    curve = card("Shape part of F, by iteration", descent, grow=True)

    def refresh() -> None:
        lesson = course.current
        story.show(Markup().join(Markup("<p>{}</p>").format(part) for part in lesson.story))
        prompt.show(lesson.prompt)
        chart_title.show(Markup("<b>{}</b>").format(lesson.chart))
        curve.visible = lesson.curve
        for name, dial in dials.items():
            dial.visible = name == lesson.name

    follow(refresh, course.param.lesson)
    measured = evidence.figures(course), *evidence.chart(course), progress(course.sweep_job)
    return bench(
        [_contents(course), card("Why", story, grow=True)],
        [_headline(course), workbench.stage_card()],
        [card("", *dials.values(), prompt), card("", chart_title, *measured, grow=True), curve],
    )
