import io
from urllib.parse import parse_qsl

import numpy as np
import pytest

import baryflow as bf
from baryflow_app.pages.pictures.colour.exports import colour_exports
from baryflow_app.pages.pictures.colour.model import Colour
from baryflow_app.pages.pictures.model import Library
from baryflow_app.pages.pictures.morph.exports import morph_exports
from baryflow_app.pages.pictures.morph.ink import ink_of
from baryflow_app.pages.pictures.morph.model import Morph, coverage, cross_fade, weight_grid
from baryflow_app.pages.pictures.page import warm_up
from baryflow_app.pages.pictures.sources import read_upload
from baryflow_app.runtime.job import Task
from baryflow_app.runtime.url import UrlState
from tests.app.pages.pictures.files import disc, opened, saved, tinted

DISCS = [("left.png", saved(disc(20, 30))), ("right.png", saved(disc(80, 70)))]


def open_view(session, kind, query=""):
    small = "m=500" if kind is Morph else "colours=100"
    url = UrlState(dict(parse_qsl(f"{small}&{query}")), session.notify)
    model = kind(Library(session), url)
    model.start()
    return model, url


def settle(session, model):
    session.run_until(lambda: not (model.library.job.running or model.blend.settling))
    return model.blend.frame


def exported(export):
    return list(export.prepare()(Task(lambda *_: None)))[-1]


def test_two_discs_meet_as_one_disc_where_their_cross_fade_shows_both(session):
    morph, url = open_view(session, Morph)
    morph.upload(DISCS)
    settle(session, morph)
    morph.tour.paused_at = (3, 1)
    points = settle(session, morph).points
    assert "weights=3,1" in url.query
    radii = np.linalg.norm(points - (0.35, 0.6), axis=1)
    np.testing.assert_allclose(np.sort(radii), 0.15 * np.sqrt(np.arange(0.5, 500) / 500), atol=0.01)
    faded = cross_fade(morph.inputs, morph.blend.shares)
    assert faded.mean() == pytest.approx(coverage(morph.inputs))
    np.testing.assert_allclose(faded[[72, 168, 120], [48, 192, 120]], [0.75, 0.25, 0], atol=0.01)
    name, content = exported(morph_exports(morph)[2])
    table = np.loadtxt(io.BytesIO(content), delimiter=",", skiprows=1)
    assert name == "morph.csv"
    np.testing.assert_allclose(table[:, :2], points)


@pytest.mark.parametrize(
    "pixels",
    [
        disc(20, 30),
        255 - disc(20, 30),
        np.dstack([np.full((100, 100, 3), 255, np.uint8), 255 - disc(20, 30)]),
    ],
    ids=["on white", "on black", "white on nothing"],
)
def test_the_shape_is_the_mass_whatever_its_background(pixels):
    ink = ink_of(read_upload("a.png", saved(pixels)), mass="auto", contrast=2, particles=500)
    np.testing.assert_allclose(ink.measure.masses @ ink.measure.points, (0.2, 0.7), atol=0.003)


@pytest.mark.parametrize("contrast", [1, 2])
def test_grey_level_is_mass(contrast):
    pixels = np.minimum(disc(25, 50), disc(75, 50) | 127)
    source = read_upload("a.png", saved(pixels))
    measure = ink_of(source, mass="dark", contrast=contrast, particles=2000).measure
    dark, grey = (measure.masses[(measure.points[:, 0] > 0.5) == side].sum() for side in (0, 1))
    assert grey / dark == pytest.approx(0.5**contrast, abs=0.035)


@pytest.mark.parametrize(("count", "size"), [(2, 7), (3, 10), (4, 16)])
def test_a_grid_has_every_picture_alone_and_no_overlap(count, size):
    shares, places = weight_grid(count)
    assert len(shares) == size
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    np.testing.assert_allclose(shares.max(axis=0), 1)
    gaps = np.abs(places[:, None] - places).max(axis=2)
    assert gaps[np.triu_indices(size, 1)].min() == pytest.approx(1)


def test_a_recoloured_upload_has_its_own_size_and_the_mean_colour(session):
    colour, _ = open_view(session, Colour)
    warm, cool = tinted((180, 100, 60), (50, 1100)), tinted((60, 120, 200), seed=1)
    colour.upload([("Warm one.png", saved(warm)), ("cool.jpg", saved(cool, "JPEG"))])
    settle(session, colour)
    colour.blend.weights = (1, 3)
    files = dict(exported(export) for export in colour_exports(colour)[:2])
    assert list(files) == ["warm-one-recoloured.png", "cool-recoloured.jpg"]
    for content, original in zip(files.values(), (warm, cool), strict=True):
        assert opened(content).shape == original.shape
        np.testing.assert_allclose(opened(content).mean(axis=(0, 1)), (90, 115, 165), atol=1.5)
    colour.tour.paused_at = (0,)
    np.testing.assert_array_equal(opened(exported(colour_exports(colour)[0])[1]), warm)


def test_choosing_keeps_two_to_four_and_a_bad_file_spares_the_others(session):
    morph, url = open_view(session, Morph, "pictures=cat,horse")
    session.run_until(lambda: morph.sources)
    morph.toggle("cat")
    assert "needs two" in session.notices[-1][1]
    for name in "coffee", "rocket", "camera":
        morph.toggle(name)
    morph.upload([("notes.txt", b"hello"), DISCS[0]])
    session.run_until(lambda: not morph.library.job.running)
    assert "notes.txt" in session.notices[-1][1]
    assert [one.title for one in morph.sources] == ["Coffee", "Rocket", "Camera", "left"]
    morph.remove_uploads()
    assert "pictures=coffee,rocket,camera,butterfly" in url.query
    assert (morph.library.uploads, morph.missing) == ([], 0)


@pytest.mark.parametrize("query", ["", "pictures=own-000001,own-000002,own-000003,own-000004"])
def test_nobody_is_morphed_unless_asked_for(session, query):
    morph, _ = open_view(session, Morph, query)
    session.run_until(lambda: morph.sources)
    assert not {"astronaut", "camera"} & {one.name for one in morph.sources}
    morph.toggle("astronaut")
    assert morph.sources[-1].title == "Astronaut"


def test_a_link_to_an_upload_waits_for_the_same_file(session):
    name = read_upload(*DISCS[0]).name
    morph, _ = open_view(session, Morph, f"pictures=horse,{name}&weights=1,4")
    session.run_until(lambda: morph.sources)
    assert morph.missing == 1
    morph.upload(DISCS[:1])
    assert settle(session, morph).shares.tolist() == [0.2, 0.8]
    assert ([one.title for one in morph.inputs], morph.missing) == (["Horse", "left"], 0)


@pytest.mark.parametrize(
    ("kind", "query"),
    [
        *((Morph, f"pictures={names}") for names in ("cat", "cat,cat", "cat,dog")),
        *((Morph, f"weights={weights}") for weights in ("1,2", "0,0,0")),
        *((Colour, query) for query in ("photos=cat,horse", "palette=1,2", "amount=2")),
    ],
)
def test_a_bad_link_is_reported_and_the_page_plays(session, kind, query):
    url = UrlState(dict(parse_qsl(query)), session.notify)
    model = kind(Library(session), url)
    assert session.notices[0][1].startswith(f"Ignored {query}")
    assert (url.query, model.tour.playing) == ("", True)


def test_a_warm_server_solves_nothing_on_arrival(session, monkeypatch):
    monkeypatch.setattr(Morph.param.support_size, "default", 501)
    monkeypatch.setattr(Colour.param.support_size, "default", 101)
    list(warm_up())
    monkeypatch.setattr(bf, "flow", None)
    for kind in Morph, Colour:
        model = kind(Library(session), UrlState({}, session.notify))
        model.start()
        session.run_until(lambda blend=model.blend: blend.problem)
        assert not model.blend.settling
