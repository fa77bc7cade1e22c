"""Divide-and-conquer Bayes: the barycenter of subset posteriors against the exact posterior."""

import numpy as np
from markupsafe import Markup

from baryflow_app.canvas.density import SHARES, contours
from baryflow_app.canvas.layers import Lines, Points, bounds_of
from baryflow_app.canvas.stage import Axes, Stage
from baryflow_app.flow.gaussian_errors import Scores
from baryflow_app.flow.inputs import input_color
from baryflow_app.pages.posterior.model import PosteriorExample, Posteriors
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.studies.accuracy import ERROR_NAMES
from baryflow_app.studies.posterior import FULL_DATA, plan, worst_diagnostics
from baryflow_app.studies.samplers import MAX_RHAT, MIN_ESS, SAMPLER_NAMES
from baryflow_app.sweep.model import Sweep
from baryflow_app.sweep.view import SweepView, example_and_sweep
from baryflow_app.toolkit.controls import button, progress, segments, slider
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card, grid, main_control
from baryflow_app.toolkit.text import Text, table

_INTRO = "Split the data, sample each part’s posterior, and average the posteriors (WASP)."
_MODEL = (
    "A linear regression of 10,000 observations; its two coefficients are the axes. Each subset’s "
    "likelihood is raised to the power K, so that it is as narrow as the whole’s."
)
_NOTES = Markup(
    "<p><b>Particles.</b> Find the m at which the barycenter passes the dashed line: 200 draws "
    "from the posterior of all the data.</p>"
    "<p><b>Subsets.</b> More subsets average away more sampling noise, but each one’s posterior "
    "strays further from the exact one.</p>"
)
_PANELS = ("Exact posterior", FULL_DATA, "Subset posteriors", "Their barycenter")
_SECONDS_A_FRAME = 0.2


def build(session: Session, url: UrlState) -> Element:
    example = PosteriorExample(session, url)

    def exact() -> bool:
        return example.sampler == "exact"

    # With NUTS, the whole grid would hold a shared worker for a day.
    sweep = Sweep(session, lambda full: plan(full=full and exact(), sampler=example.sampler))
    example.param.watch(sweep.replan, "sampler")

    def results() -> Element:
        view = SweepView(sweep, "posterior")
        follow(lambda: setattr(view.full_toggle, "visible", exact()), example.param.sampler)
        return view.layout(segments(example.param.sampler), notes=_NOTES)

    return example_and_sweep(url, sweep, _example(example), results, _INTRO)


def _example(example: PosteriorExample) -> Element:
    stages = [Stage(title, axes=Axes()) for title in _PANELS]
    flow = example.flow

    def draw_barycenter() -> None:
        if flow.frame is not None:
            points = flow.frame.points
            stages[-1].draw(
                seconds=_SECONDS_A_FRAME,
                then=flow.playback.drawn,
                density=contours(points, smoothing=1, least=1e-3),
                draws=Points(points, "accent", 1.5),
            )

    follow(lambda: _draw_samples(stages, example.posteriors), example.param.posteriors)
    follow(draw_barycenter, flow.param.frame)
    settings = card(
        "Data and sampler",
        Text(_MODEL, look="note"),
        main_control(slider(example.param.subsets)),
        slider(flow.param.support_size, log=True),
        segments(example.param.sampler),
        button("Resample", "Simulate new data.", example.resample, icon="shuffle"),
        progress(example.job),
    )
    panels = [card(title, stage) for title, stage in zip(_PANELS, stages, strict=True)]
    return bench([settings, _readings(example)], [grid(*panels, grow=True)])


def _draw_samples(stages: list[Stage], posteriors: Posteriors | None) -> None:
    """Draw the three panels that do not flow. The subsets stray, so theirs has a wider window."""
    if posteriors is None:
        return
    exact, whole, subsets, _ = stages
    truth = posteriors.truth
    parts = [
        layer
        for position, sample in enumerate(posteriors.subsets)
        for layer in contours(sample.draws, input_color(position), smoothing=1, fill=0.1)
    ]
    paths = [path for layer in parts for path in layer.paths]
    # The barycenter lies at the mean of the subsets' means.
    centre = np.mean([sample.draws.mean(axis=0) for sample in posteriors.subsets], axis=0)
    rim = truth.ellipse(0.995)
    close = bounds_of(rim, rim + centre - truth.mean, posteriors.whole.draws, margin=0.02)
    wide = bounds_of(*paths, rim, margin=0.02)
    outline = Lines([truth.ellipse(SHARES[0])], "ink", 1.5, dashed=True, depth=12)
    for stage in stages:
        stage.draw(bounds=wide if stage is subsets else close, truth=outline)
    exact.draw(
        density=[Lines([truth.ellipse(p)], "ink", 1, fill=0.16, opacity=0.75) for p in SHARES]
    )
    whole.draw(
        density=contours(posteriors.whole.draws, "muted", smoothing=1),
        draws=Points(posteriors.whole.draws, "muted", 1.5),
    )
    subsets.draw(density=parts)


def _readings(example: PosteriorExample) -> Element:
    flow = example.flow
    scores = Scores(flow, example.param.truth)
    errors, checks, status = Text(look="table"), Text(look="note"), Text()

    def show_errors() -> None:
        if example.posteriors and scores.errors:
            both = scores.errors, example.posteriors.whole_errors
            rows = [
                [name, *(f"{one[key]:.5f}" for one in both)] for key, name in ERROR_NAMES.items()
            ]
            errors.show(table(["", "Barycenter", "Full data"], rows))

    follow(show_errors, scores.param.errors, example.param.posteriors)
    follow(lambda: checks.show(_provenance(example.posteriors)), example.param.posteriors)
    follow(
        lambda: status.show(Markup('<p role="status">{}</p>').format(flow.status)),
        flow.param.status,
    )
    return card("Errors against the exact posterior", errors, status, checks, grow=True)


def _provenance(posteriors: Posteriors | None) -> str:
    """Say what is on show, which lags the controls if sampling failed or was cancelled."""
    if posteriors is None:
        return ""
    text = f"{SAMPLER_NAMES[posteriors.sampler]} on {len(posteriors.subsets)} subsets."
    if worst := worst_diagnostics([posteriors.whole, *posteriors.subsets]):
        text += (
            f" Worst R-hat {worst['max_rhat']:.4f} (below {MAX_RHAT}), least ESS "
            f"{worst['min_ess']:.0f} (at least {MIN_ESS}), reruns {worst['reruns']}."
        )
    return (
        f"{text} The dashed ring holds {SHARES[0]:.0%} of the exact posterior. It is the same in "
        "every panel: the subsets are seen from further away."
    )
