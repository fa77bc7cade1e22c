"""Check the flow where the answer is known: the barycenter of Gaussians."""

from markupsafe import Markup

from baryflow import Measure
from baryflow.measure import Gaussian
from baryflow_app.canvas.layers import Lines, Points, bounds_of
from baryflow_app.canvas.stage import Axes, Stage
from baryflow_app.flow.clouds import particle_radius
from baryflow_app.flow.gaussian_errors import Scores
from baryflow_app.flow.weights import weight_sliders
from baryflow_app.pages.gaussians.model import GaussianExample
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.studies.accuracy import ERROR_NAMES
from baryflow_app.studies.gaussians import plan
from baryflow_app.sweep.model import Sweep
from baryflow_app.sweep.view import SweepView, example_and_sweep
from baryflow_app.toolkit.controls import button, slider
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card, main_control
from baryflow_app.toolkit.text import Text, legend, number, stats
from baryflow_app.workbench import Workbench

_INTRO = "Gaussians have a barycenter in closed form, so here the flow can be checked."
_EXAMPLE_NOTE = (
    "The dashed ellipse is the true barycenter. The particles never see it: they know only the "
    "samples, so a larger sample brings them closer."
)
_NOTES = Markup(
    "<p><b>W₂.</b> Compare the first few dozen particles with the rest. It cannot reach zero: it "
    "is measured against samples of 100 from the true barycenter.</p>"
    "<p><b>Mean.</b> The particles’ mean is always the average of the sample means, however few "
    "they are. What remains is sampling error.</p>"
    "<p><b>Covariance.</b> Each particle stands at the centre of the mass it carries, so a few "
    "particles are too narrow.</p>"
)


def build(session: Session, url: UrlState) -> Element:
    sweep = Sweep(session, plan)
    return example_and_sweep(
        url,
        sweep,
        _example(GaussianExample(session, url), url),
        lambda: SweepView(sweep, "gaussians").layout(notes=_NOTES),
        _INTRO,
    )


def _example(example: GaussianExample, url: UrlState) -> Element:
    flow = example.flow
    workbench = Workbench(flow, url)

    def draw_components() -> None:
        outlines = [component.ellipse() for component in example.components]
        workbench.display.bounds = bounds_of(*outlines)
        workbench.stage.draw(
            ellipses=[
                Lines([outline], source.color, fill=0.08, depth=1)
                for outline, source in zip(outlines, flow.inputs, strict=True)
            ]
        )

    follow(draw_components, example.param.components)
    follow(lambda: workbench.stage.draw(truth=_truth_layer(example.truth)), example.param.truth)
    resample = button("Resample", "Draw four new Gaussians.", example.resample, icon="shuffle")
    inputs = card(
        "Gaussians and weights",
        slider(example.param.sample_size, log=True),
        main_control(weight_sliders(flow)),
        resample,
    )
    notes = card("", Text(_EXAMPLE_NOTE, look="note"), grow=True)
    return bench(
        [inputs, workbench.settings_card(unfolded=True, grow=False), notes],
        [workbench.stage_card()],
        [workbench.status_card(), _close_up(example)],
    )


def _truth_layer(truth: Gaussian | None) -> Lines | None:
    return Lines([truth.ellipse()], "ink", 2, dashed=True, depth=12) if truth else None


def _close_up(example: GaussianExample) -> Element:
    """The closed form and the particles' own ellipse, magnified, over the three errors."""
    flow = example.flow
    stage = Stage("Close-up of the barycenter", axes=Axes())
    scores, readings = Scores(flow, example.param.truth), Text()

    def draw_truth() -> None:
        truth = example.truth
        bounds = bounds_of(truth.ellipse(), margin=0.08) if truth else None
        stage.draw(bounds=bounds, truth=_truth_layer(truth))

    def draw_particles() -> None:
        if flow.frame is not None:
            points = flow.frame.points
            stage.draw(
                seconds=0.25,
                particles=Points(points, "accent", particle_radius(len(points)), outline=True),
                fitted=Lines([Gaussian.fit(Measure(points)).ellipse()], "accent", 2, fill=0.08),
            )

    def show_errors() -> None:
        values = scores.errors
        readings.show(
            stats(
                {
                    name: number(values[key], 3) if values else "–"
                    for key, name in ERROR_NAMES.items()
                }
            )
        )

    follow(draw_truth, example.param.truth)
    follow(draw_particles, flow.param.frame)
    follow(show_errors, scores.param.errors)
    keys = Text(legend([("Closed form", "ink"), ("Particles", "accent")]))
    return card(
        "Close-up: 95% ellipses",
        keys,
        stage,
        Text("Errors against the closed form", look="note"),
        readings,
        grow=True,
    )
