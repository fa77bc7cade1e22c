from urllib.parse import parse_qsl

import numpy as np
import pytest

import baryflow as bf
from baryflow_app.pages.digits.model import RESOLUTIONS, Explorer
from baryflow_app.runtime.url import UrlState
from baryflow_datasets import fashion_mnist


def explore(session, query=""):
    url = UrlState(dict(parse_qsl(f"images=4&m=12&{query}")), session.notify)
    return Explorer(session, url), url


def objective(images, points):
    measures = [bf.Measure.from_image(image) for image in images]
    return next(bf.flow(measures, init=points)).objective


def test_the_gallery_fills_in_with_each_class_barycenter(session):
    explorer, _ = explore(session, "collection=fashion&label=1")
    counts = []
    explorer.gallery.param.watch(lambda event: counts.append(sum(map(bool, event.new))), "found")
    session.run_until(lambda: all(explorer.gallery.found))
    assert counts == list(range(1, 11))
    images, clothes = explorer.sample.images(), fashion_mnist()
    trousers = {image.tobytes() for image in clothes.data[clothes.labels == 1]}
    assert len({image.tobytes() for image in images} & trousers) == 4
    scores = [objective(images, found.points) for found in explorer.gallery.found]
    assert np.argmin(scores) == 1
    assert scores[1] == pytest.approx(explorer.gallery.found[1].objective)


def test_leaving_an_image_out_changes_the_flow_and_only_that_prototype(session):
    explorer, url = explore(session)
    session.run_until(lambda: all(explorer.gallery.found))
    images, before = explorer.sample.images(), explorer.gallery.found
    explorer.toggle_image(1)
    frame = session.settle(explorer.flow)
    assert frame.objective == pytest.approx(objective(images[[0, 2, 3]], frame.points))
    assert "omit=1" in url.query
    session.run_until(lambda: all(explorer.gallery.found))
    assert [at for at in range(10) if explorer.gallery.found[at] is not before[at]] == [8]
    explorer.toggle_image(1)
    frame = session.settle(explorer.flow)
    assert frame.objective == pytest.approx(objective(images, frame.points))


def test_the_last_image_cannot_be_left_out(session):
    explorer, _ = explore(session, "omit=0,1,2")
    with pytest.raises(bf.InputError, match="At least one"):
        explorer.toggle_image(3)
    assert explorer.sample.omitted == (0, 1, 2)
    explorer.count = 2
    assert len(explorer.sample.images()) == 2
    linked, _ = explore(session, "omit=0,1,2,3&label=5")
    assert (linked.omitted, linked.label) == ((), 5)
    assert "Ignored omit" in session.notices[-1][1]


def test_more_images_extend_the_sample_and_resampling_replaces_it(session):
    explorer, _ = explore(session, "omit=2,150")
    images = explorer.sample.images()
    explorer.count = 6
    np.testing.assert_array_equal(explorer.sample.images()[:3], images)
    assert explorer.omitted == (2,)
    explorer.resample()
    assert explorer.omitted == ()
    assert not np.array_equal(explorer.sample.images()[0], images[0])


def test_the_strip_is_solved_when_opened_and_goes_on_after_a_cancel(session):
    explorer, _ = explore(session)
    assert explorer.strip.found == []
    explorer.view = "resolution"
    explorer.strip.job.cancel()
    assert not any(explorer.strip.found)
    explorer.param.trigger("view")
    session.run_until(lambda: all(explorer.strip.found))
    assert tuple(len(found.points) for found in explorer.strip.found) == RESOLUTIONS
    assert (np.diff([found.objective for found in explorer.strip.found]) < 0).all()
