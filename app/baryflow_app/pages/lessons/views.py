"""The cards that the page and the handout both show."""

from collections.abc import Callable
from typing import Any

from markupsafe import Markup

from baryflow_app.flow.curves import objective_curve
from baryflow_app.pages.lessons import evidence
from baryflow_app.pages.lessons.formula import typeset
from baryflow_app.pages.lessons.foundations.board import Board
from baryflow_app.pages.lessons.foundations.compare import view as compare
from baryflow_app.pages.lessons.foundations.cost import view as cost
from baryflow_app.pages.lessons.foundations.line import view as line
from baryflow_app.pages.lessons.foundations.match import view as match
from baryflow_app.pages.lessons.foundations.prices import view as prices
from baryflow_app.pages.lessons.foundations.split import view as split
from baryflow_app.pages.lessons.model import Course
from baryflow_app.toolkit.controls import progress
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import card, column
from baryflow_app.toolkit.text import Text

BOARDS: dict[str, Callable[[Any], Board]] = {
    "match": match.build,
    "split": split.build,
    "line": line.build,
    "compare": compare.build,
    "cost": cost.build,
    "prices": prices.build,
}


def question_card(course: Course, turning: Element | None = None) -> Element:
    """The question with its hidden answer, and the formula. With `turning` buttons, a number."""
    question, formula = Element("question"), Text(look="typeset")

    def refresh() -> None:
        lesson = course.current
        words = f"{course.position + 1}. {lesson.question}" if turning else lesson.question
        question.update(question=words, answer=lesson.answer, claim=lesson.claim)
        formula.show(typeset(lesson.formula) + Markup("<small>{}</small>").format(lesson.symbols))

    follow(refresh, course.param.lesson)
    opening = column(question, formula, *filter(None, [turning]))
    opening.update(look="opening")
    return card("", opening)


def story_card(course: Course) -> Element:
    story = Text()

    def refresh() -> None:
        story.show(Markup().join(Markup("<p>{}</p>").format(one) for one in course.current.story))

    follow(refresh, course.param.lesson)
    return card("Why", story, grow=True)


def prompt(course: Course, look: str = "note") -> Element:
    text = Text(look=look)
    follow(lambda: text.show(course.current.prompt), course.param.lesson)
    return text


def reading_cards(course: Course) -> list[Element]:
    title = Text()
    descent = objective_curve(course.flow)
    curve = card("Objective F, by iteration", descent, grow=True)
    race = card("Shape part of F above its end, %", evidence.race_chart(course), grow=True)

    def refresh() -> None:
        title.show(Markup("<b>{}</b>").format(course.flow_lesson.chart))
        curve.visible = course.flow_lesson.curve
        race.visible = course.flow_lesson.name == "race"

    follow(refresh, course.param.flow_lesson)
    measured = evidence.figures(course), *evidence.chart(course), progress(course.sweep_job)
    return [card("", title, *measured, grow=True), curve, race]
