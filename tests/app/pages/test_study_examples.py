"""The live examples of the Gaussians and Posterior pages, without a browser."""

import sys

import numpy as np
from numpy.testing import assert_allclose

from baryflow_app.flow.gaussian_errors import Scores
from baryflow_app.pages.gaussians.model import GaussianExample
from baryflow_app.pages.posterior.model import PosteriorExample
from baryflow_app.runtime.url import UrlState
from baryflow_app.studies.accuracy import errors


def example_of(model, session, **keys):
    return model(session, UrlState(keys, session.notify))


def test_closed_form_particles_and_errors_follow_the_weights(session):
    example = example_of(GaussianExample, session, n="400", m="60", step="0.5")
    scores = Scores(example.flow, example.param.truth)
    session.settle(example.flow)

    example.flow.weights = (0, 0, 1, 0)
    frame = session.settle(example.flow)

    assert_allclose(example.truth.covariance, example.components[2].covariance)
    expected = errors(frame.points, example.truth, seed=0)
    session.run_until(lambda: scores.errors == expected)
    assert expected["mean_error"] < 0.4
    assert expected["covariance_error"] < 0.3


def test_sample_size_keeps_the_gaussians_and_resampling_changes_them(session):
    example = example_of(GaussianExample, session, draw="9999")
    mean = example.truth.mean

    example.sample_size = 30
    assert_allclose(example.truth.mean, mean)
    assert [len(source.measures[0]) for source in example.flow.inputs] == [30] * 4

    example.resample()
    assert example.draw == 0
    assert not np.allclose(example.truth.mean, mean)


def test_zero_weights_have_no_closed_form(session):
    assert example_of(GaussianExample, session, weights="0,0,0,0").truth is None


def test_the_last_of_several_quick_settings_is_the_one_combined(session):
    example = example_of(PosteriorExample, session, m="50")
    for count in (20, 9, 3):
        example.subsets = count

    frame = session.settle(example.flow)

    assert len(example.posteriors.subsets) == len(frame.leg.measures) == 3
    # A quarter of the posterior's standard deviation.
    assert_allclose(frame.points.mean(axis=0), example.truth.mean, atol=0.0025)


def test_nuts_without_its_extra_says_so_and_keeps_the_picture(session, monkeypatch):
    monkeypatch.setitem(sys.modules, "nutpie.compiled_pyfunc", None)
    example = example_of(PosteriorExample, session, draw="77")
    session.run_until(lambda: example.posteriors)

    example.sampler = "nuts"
    session.run_until(lambda: example.job.error)

    assert "'nuts' extra" in example.job.error
    assert example.posteriors.sampler == "exact"
