from urllib.parse import parse_qsl

import numpy as np
import pytest

import baryflow as bf
from baryflow_app.pages.mix.model import (
    CORNERS,
    SOURCES,
    Mix,
    source_name,
    source_points,
)
from baryflow_app.runtime.job import Task
from baryflow_app.runtime.url import UrlState


def open_mix(session, query=""):
    mix = Mix(session, UrlState(dict(parse_qsl(f"left=shape-ring&{query}")), session.notify))
    mix.catalogue_job.cancel()
    session.settle(mix.flow)
    return mix


@pytest.mark.parametrize("weights", [(0.2, 0.3, 0.5), (0, 0.5, 0.5), (1, 0, 0)])
def test_the_barycenter_follows_the_point_on_warm_bases(session, weights):
    mix = open_mix(session)
    mix.move_to(np.array(weights) @ CORNERS)
    frame = session.settle(mix.flow)
    assert len(frame.journal) == 2
    np.testing.assert_allclose(frame.points.mean(axis=0), weights @ CORNERS, atol=1e-9)
    measures = [source.measures[0] for source in mix.flow.inputs]
    state = next(bf.flow(measures, weights=weights, init=frame.points, engine="pot"))
    assert state.objective == pytest.approx(frame.objective, rel=1e-9)
    # On a pixel grid plans tie, and POT may take another one, so the velocity is the run's own.
    assert frame.velocity_norm < 1e-3


def test_a_chosen_shape_replaces_the_corner_being_edited(session):
    mix = open_mix(session, "weights=0,0,1")
    mix.editing = "right"
    mix.choose("shape-square")
    session.run_until(lambda: mix.flow.inputs[2].name == "Square" and mix.flow.settled and mix.map)
    distance = bf.wasserstein(mix.flow.frame.points, mix.clouds["shape-square"] + CORNERS[2])
    assert distance < 0.05
    assert len(mix.map) == 28


@pytest.mark.parametrize("weights", ["0,0,0", "1,2"])
def test_impossible_weights_in_a_link_are_reported(session, weights):
    mix = open_mix(session, f"weights={weights}&m=20")
    assert "Ignored weights" in session.notices[0][1]
    np.testing.assert_allclose(mix.shares, 1 / 3)


def test_every_kind_of_source_is_named_and_fits_the_unit_circle():
    assert len(set(map(source_name, SOURCES))) == len(SOURCES)
    for source in ("digit-7", "mnist-1", "fashion-5", "shape-A"):
        points = source_points(source, Task(print))
        np.testing.assert_allclose(points.mean(axis=0), 0, atol=1e-12)
        assert np.linalg.norm(points, axis=1).max() == pytest.approx(1)
