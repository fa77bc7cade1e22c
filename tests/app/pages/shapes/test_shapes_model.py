import numpy as np
import ot
import pytest
from numpy.testing import assert_allclose

from baryflow import InputError
from baryflow_app.pages.shapes.model import Shapes, warm_up
from baryflow_app.pages.shapes.scene import CAMERA, camera_for
from baryflow_app.runtime.url import UrlState
from baryflow_datasets.solids import solid
from tests.app.pages.shapes.test_meshes import BOX


def arrive(session, **keys):
    url = UrlState({"m": "120"} | keys, session.notify)
    shapes = Shapes(session, url)
    settle(session, shapes)
    return shapes, url


def settle(session, shapes):
    session.run_until(lambda: not (shapes.blend.settling or shapes.reading_job.running))
    return shapes.blend.frame


def names(shapes):
    return [shape.name for shape in shapes.inputs]


def test_the_settled_particles_are_a_fixed_point_of_pots_plans(session):
    shapes, _ = arrive(session, solids="helix,cube,torus", weights="5,3,2")
    frame, masses = shapes.blend.frame, np.full(120, 1 / 120)
    goal, objective = 0, 0
    for name, share in {"helix": 0.5, "cube": 0.3, "torus": 0.2}.items():
        points = solid(name, 120)
        costs = ot.dist(frame.points, points)
        plan = ot.emd(masses, masses, costs)
        goal, objective = (
            goal + share * 120 * plan @ points,
            objective + share * (plan * costs).sum(),
        )
    assert_allclose(frame.points, goal, atol=1e-9)
    assert frame.objective == pytest.approx(objective)


def test_all_the_weight_on_one_solid_gives_that_solid(session):
    shapes, _ = arrive(session, weights="0,1,0")
    found, torus = shapes.blend.frame.points, solid("torus", 120)
    assert_allclose(found[np.argsort(found[:, 0])], torus[np.argsort(torus[:, 0])], atol=1e-12)


def test_choices_reach_the_blend_and_the_link(session):
    shapes, url = arrive(session, weights="5,3,2")
    shapes.count = 4
    shapes.editing = 3
    shapes.choose("cone")
    assert len(settle(session, shapes).shares) == 4
    assert url.query == "solids=knot,torus,cube,cone&m=120&weights=1,1,1,1"
    shapes.count = 2
    settle(session, shapes)
    assert (names(shapes), shapes.editing) == (["Knot", "Torus"], 1)


@pytest.mark.parametrize(
    "keys",
    [{"solids": "cube"}, {"solids": "cube,teapot"}, {"weights": "1,2"}, {"weights": "0,0,0"}],
)
def test_a_bad_key_is_reported_and_the_rest_apply(session, keys):
    shapes, url = arrive(session, **keys)
    assert len(session.notices) == 1
    assert f"Ignored {next(iter(keys))}=" in str(session.notices)
    assert (names(shapes), url.query) == (["Knot", "Torus", "Cube"], "m=120")
    assert_allclose(shapes.blend.frame.shares, 1 / 3)


def test_files_take_the_solids_places_and_a_bad_one_costs_no_other(session):
    shapes, url = arrive(session)
    shapes.add_files([("a.obj", BOX), ("flat.csv", b"x,y\n1,2\n3,4.5"), ("b.obj", BOX)])
    settle(session, shapes)
    assert names(shapes) == ["a", "b", "Cube"]
    assert shapes.error.startswith("flat.csv: its points have 2 coordinates")
    assert camera_for(shapes.inputs) == CAMERA
    with pytest.raises(InputError, match="Remove one first"):
        shapes.add_files([("c.obj", BOX)] * 3)

    shapes.fit = False
    frame = settle(session, shapes)
    assert frame.points[:, 0].mean() == pytest.approx(2e7 / 3)
    assert np.abs(camera_for(shapes.inputs).project(frame.points)).max() < 1
    shapes.remove("mesh1")
    settle(session, shapes)
    assert names(shapes) == ["Torus", "b", "Cube"]
    assert "solids=torus,mesh2,cube&fit=0" in url.query


def test_a_solid_stands_in_for_a_mesh_that_the_tab_lacks(session):
    shapes, url = arrive(session, solids="mesh3,torus")
    assert names(shapes) == ["Knot", "Torus"]
    assert "solids=mesh3,torus" in url.query


def test_warming_up_solves_what_the_bare_page_shows(session, monkeypatch):
    monkeypatch.setattr(Shapes.param.particles, "default", 110)
    list(warm_up())
    monkeypatch.setattr("baryflow.flow", None)
    shapes = Shapes(session, UrlState({}, session.notify))
    for weights in ((1, 1, 1), (0, 0, 1)):
        shapes.tour.paused_at = weights
        session.run_until(lambda: not shapes.blend.settling or session.notices)
        assert not session.notices
