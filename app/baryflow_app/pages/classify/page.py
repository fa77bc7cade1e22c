"""Classify digits by their nearest barycenter: draw one, see the prototypes, run the study."""

import param
from markupsafe import Markup

from baryflow_app.pages.classify.confusion_matrix import confusion_view
from baryflow_app.pages.classify.model import Recognizer
from baryflow_app.pages.classify.prototypes import style_cards
from baryflow_app.pages.classify.recognition import Verdict, cloud_card, examples_card, pad_card
from baryflow_app.pages.classify.study_results import Confusion, findings
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.studies.digits import MOST_PER_CLASS, PAPER_PER_CLASS, STYLE_SETTINGS, plan
from baryflow_app.sweep.model import Sweep
from baryflow_app.sweep.view import SweepView
from baryflow_app.toolkit.controls import button, progress, segments
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card, grid
from baryflow_app.toolkit.tabbed import tabbed
from baryflow_app.toolkit.text import Text

_METHOD_NOTES = {
    "styles": (
        f"{STYLE_SETTINGS['n_prototypes']} barycenters a digit, from {MOST_PER_CLASS} images that "
        "were centred, deskewed and scaled."
    ),
    "paper": f"One barycenter a digit, from {PAPER_PER_CLASS} images as they were written.",
}


class Choice(param.Parameterized):
    """Which part of the page is open."""

    view = param.Selector(
        objects={"Draw": "draw", "Styles": "styles", "The study": "study", "Mistakes": "mistakes"},
        label="View",
        doc="Draw a digit, browse the prototypes, score the methods, or see what they misread.",
    )
    prototype = param.Integer(50, bounds=(0, 10 * STYLE_SETTINGS["n_prototypes"] - 1))


def build(session: Session, url: UrlState) -> Element:
    choice, recognizer, sweep = Choice(), Recognizer(session), Sweep(session, plan)
    confusion = Confusion(sweep)
    url.bind(choice, "view", "prototype")
    url.bind(recognizer, "example", classifier="method")
    url.bind(sweep, "full")
    url.bind(confusion, "method", "written", "read", m="support_size")
    recognizer.param.watch(lambda _: recognizer.train(), "method")

    def start_work() -> None:
        if choice.view in ("study", "mistakes"):
            if sweep.study is None:
                sweep.start()
        elif not (recognizer.trained or recognizer.training_job.running):
            recognizer.train()

    follow(start_work, choice.param.view)
    builders = {
        "draw": lambda: _draw_view(recognizer),
        "styles": lambda: _styles_view(recognizer, choice),
        "study": lambda: _study_view(sweep),
        "mistakes": lambda: confusion_view(confusion),
    }
    intro = "An image belongs to the class of its nearest barycenter under W₂."
    return tabbed(choice.param.view, builders, intro)


def _classifier_card(recognizer: Recognizer) -> Element:
    job, note = recognizer.training_job, Text(look="note")
    train = button("Train", "Compute the prototypes.", recognizer.train, look="primary")

    def refresh() -> None:
        note.show(_METHOD_NOTES[recognizer.method])
        train.visible = not (recognizer.trained or job.running)

    follow(refresh, recognizer.param.method, recognizer.param.trained, job.param.running)
    methods = segments(recognizer.param.method, labelled=False)
    return card("Classifier", methods, note, progress(job), train)


def _draw_view(recognizer: Recognizer) -> Element:
    verdict = Verdict(recognizer)
    return bench(
        [_classifier_card(recognizer), cloud_card(recognizer), examples_card(recognizer)],
        [grid(pad_card(recognizer), verdict.morph_card, grow=True), verdict.distances_card],
    )


def _styles_view(recognizer: Recognizer, choice: Choice) -> Element:
    one, every = style_cards(recognizer, choice.param.prototype)
    one.update(look="grow nearest")
    return bench([_classifier_card(recognizer), one], [every])


def _study_view(sweep: Sweep) -> Element:
    view, words = SweepView(sweep, "digits", columns=4), Text()

    def refresh() -> None:
        found = [Markup("<p><b>{}</b> {}</p>").format(*pair) for pair in findings(sweep.rows)]
        words.show(Markup().join(found) or "Waiting for the first results.")

    follow(refresh, sweep.param.rows)
    left = [view.controls_card(), card("What it shows", words, grow=True)]
    return bench(left, [view.chart_card()], scroll=True)
