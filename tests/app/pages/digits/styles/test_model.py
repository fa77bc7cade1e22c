from urllib.parse import parse_qsl

import numpy as np
import ot
import pytest

import baryflow as bf
from baryflow.errors import CancelledError
from baryflow_app.images.classes import ImageSample
from baryflow_app.pages.digits.model import Explorer
from baryflow_app.pages.digits.styles.layers import StyleMap
from baryflow_app.pages.digits.styles.model import REACH, Pose, Styles
from baryflow_app.pages.digits.styles.space import STYLES, style_space
from baryflow_app.runtime.cache import CACHE
from baryflow_app.runtime.job import Task
from baryflow_app.runtime.url import UrlState


def fitted(*sample, **options):
    return style_space(ImageSample(*sample, **options), Task(lambda *_: None))


def arrive(session, query=""):
    url = UrlState(dict(parse_qsl(f"view=styles&images=8&m=5&{query}")), session.notify)
    explorer = Explorer(session, url)
    styles = Styles(session, url, explorer)
    session.run_until(lambda: not styles.job.running)
    return styles, explorer, url


def play_out(styles):
    poses = [styles.pose]
    while styles.playing:
        styles.drawn()
        poses.append(styles.pose)
    return poses


@pytest.mark.parametrize("collection", ["mnist", "fashion"])
def test_both_models_are_the_best_of_their_rank(collection):
    space = fitted(collection, 8, 8)
    for model, data in ((space.transport, space.targets), (space.pixels, space.images)):
        rows = data.reshape(8, -1).astype(float)
        left, values, right = np.linalg.svd(rows - rows.mean(axis=0), full_matrices=False)
        best = rows.mean(axis=0) + (left * values)[:, :STYLES] @ right[:STYLES]
        np.testing.assert_allclose(model.at(model.scores).reshape(8, -1), best, atol=1e-8)
        np.testing.assert_allclose(model.shares, values[:STYLES] ** 2 / np.sum(values**2))
        np.testing.assert_allclose(model.scores.std(axis=0, ddof=1), 1)
    assert ((space.pixels.scores * space.transport.scores).sum(axis=0) > 0).all()


def test_the_first_style_of_ones_leans_right_whichever_are_drawn():
    for seed in range(4):
        model = fitted("mnist", 1, 12, seed).transport
        left, right = (np.cov(model.at([score, 0, 0, 0]).T)[0, 1] for score in (-1, 1))
        assert right > left + 5


def test_a_fit_is_shared_and_a_cancelled_one_is_dropped():
    assert fitted("mnist", 8, 8) is fitted("mnist", 8, 8)
    sample, task = ImageSample("mnist", 7, 5, seed=77), Task(lambda *_: task.cancel())
    with pytest.raises(CancelledError):
        style_space(sample, task)
    assert CACHE.get(("styles", sample)) is None


def test_the_tour_shows_each_style_both_ways_and_leaves_the_link_alone(session):
    styles, _, url = arrive(session)
    queries = []
    url.param.watch(queries.append, "query")
    scores = np.array([pose.scores for pose in play_out(styles)])
    assert (scores.max(axis=0) > 2).all()
    assert (scores.min(axis=0) < -2).all()
    assert not scores[-1].any()
    assert queries == []


def test_a_pause_is_kept_in_the_link_and_the_tour_goes_on_from_it(session):
    styles, _, url = arrive(session)
    for _ in range(6):
        styles.drawn()
    styles.toggle()
    styles.drawn()
    assert "scores=2.2,0,0,0" in url.query
    styles.toggle()
    assert 2 < styles.pose.scores[0] < 2.2


def test_a_link_opens_at_its_scores_and_a_drag_keeps_the_other_styles(session):
    styles, _, url = arrive(session, "scores=1,0,-2")
    assert (styles.pose.scores, styles.playing) == ((1, 0, -2, 0), False)
    styles.adjust({0: -0.5, 1: 99})
    assert f"scores=-0.5,{REACH:g},-2,0" in url.query
    styles.reset()
    assert "scores" not in url.query


def test_a_morph_runs_from_the_barycenter_to_the_linked_image(session):
    styles, explorer, url = arrive(session, "omit=1&morph=4")
    start, end = play_out(styles)
    assert start == Pose()
    assert "morph=4" in url.query
    images = ImageSample("mnist", 8, 8).images()
    np.testing.assert_array_equal(end.pixels(styles.space), images[3])
    measures = [bf.Measure.from_image(image, mass="intensity") for image in images]
    particles = end.particles(styles.space)
    costs = [ot.emd2([], one.masses, ot.dist(particles, one.points)) for one in measures]
    assert np.argmin(costs) == 3
    assert costs[3] < 0.25

    explorer.toggle_image(3)
    session.run_until(lambda: styles.settled)
    assert styles.pose.image is None
    assert "morph" not in url.query


def test_a_link_to_an_image_that_is_left_out_says_so(session):
    styles, *_ = arrive(session, "omit=1&morph=2")
    assert "morph=2" in session.notices[-1][1]
    assert styles.playing


def test_another_class_is_unsettled_until_fitted_even_across_a_cancel(session):
    styles, explorer, _ = arrive(session, "scores=1")
    explorer.label = 3
    styles.job.cancel()
    assert not styles.settled
    explorer.label = 8
    assert styles.settled
    explorer.label = 3
    styles.job.cancel()
    styles.toggle()
    session.run_until(lambda: styles.settled)
    assert (styles.space.sample.label, styles.playing) == (3, True)


def test_too_few_images_are_refused_until_there_are_more(session):
    styles, explorer, _ = arrive(session)
    explorer.count = 4
    session.run_until(lambda: styles.job.error)
    assert "at least 5 images" in styles.job.error
    assert styles.space is None
    explorer.count = 5
    session.run_until(lambda: styles.settled)
    assert len(styles.space.images) == 5


def test_other_views_fit_nothing(session):
    url = UrlState({"images": "8", "m": "5"}, session.notify)
    assert not Styles(session, url, Explorer(session, url)).job.running


def test_every_image_of_a_crowded_map_lies_at_its_scores_and_can_be_picked():
    space = fitted("mnist", 1, 60)
    chart, places = StyleMap(space), space.transport.scores[:, :2]
    boxes = np.array([layer.bounds for layer in chart.images()])
    np.testing.assert_allclose(boxes.reshape(-1, 2, 2).mean(axis=2), places, atol=1e-12)
    assert [chart.image_at(place) for place in places] == list(range(60))
    assert chart.image_at(places.max(axis=0) + 1) is None
