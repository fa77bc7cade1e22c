"""The cards that the page and the handout both show."""

from markupsafe import Markup

from baryflow_app.flow.curves import objective_curve
from baryflow_app.pages.lessons import evidence
from baryflow_app.pages.lessons.model import Course
from baryflow_app.toolkit.controls import progress
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import card
from baryflow_app.toolkit.text import Text


def story_card(course: Course) -> Element:
    story = Text()

    def refresh() -> None:
        story.show(Markup().join(Markup("<p>{}</p>").format(one) for one in course.current.story))

    follow(refresh, course.param.lesson)
    return card("Why", story, grow=True)


def prompt(course: Course) -> Element:
    text = Text(look="note")
    follow(lambda: text.show(course.current.prompt), course.param.lesson)
    return text


def reading_cards(course: Course) -> list[Element]:
    title = Text()
    descent = objective_curve(course.flow, rival=course.param.rival_descent)
    curve = card("Shape part of F, by iteration", descent, grow=True)

    def refresh() -> None:
        title.show(Markup("<b>{}</b>").format(course.current.chart))
        curve.visible = course.current.curve

    follow(refresh, course.param.lesson)
    measured = evidence.figures(course), *evidence.chart(course), progress(course.sweep_job)
    return [card("", title, *measured, grow=True), curve]
