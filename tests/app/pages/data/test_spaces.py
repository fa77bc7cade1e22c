"""Spheres, circles and trimming on Your data."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import baryflow as bf
from baryflow_app.export.menu import ExportMenu
from baryflow_app.export.script import python_script
from baryflow_app.flow.lower_bound import LowerBound
from baryflow_app.flow.method_chips import method_chips
from baryflow_app.flow.round import Globe
from baryflow_app.flow.stage import FlowStage
from baryflow_app.pages.data.examples import EXAMPLES
from baryflow_app.pages.data.loading import loading_code
from baryflow_app.pages.data.model import DataModel
from baryflow_app.pages.data.sketch import Sketch
from baryflow_app.runtime.job import Task
from tests.app.pages.data.test_file_list import Page

SITES = {"a.csv": b"lat,lon\n0,170\n10,170\n", "b.csv": b"lon,lat\n-170,0\n-170,10\n"}
FILES = {"flat": EXAMPLES[0][2], "sphere": EXAMPLES[1][2], "circle": EXAMPLES[2][2]}


def loaded(session, file, **settings):
    data = DataModel(session)
    data.flow.param.update(support_size=20, **settings)
    data.add_files([file])
    session.run_until(lambda: data.flow.inputs)
    session.settle(data.flow)
    return data


def test_one_click_puts_all_files_on_the_sphere(session):
    page = Page(session)
    page.upload(SITES)
    assert "date line" in page.data.collection.warning
    page.use("Put on the sphere")
    assert [measure.space for measure in page.measures] == ["sphere"] * 2
    assert (page.errors, page.data.collection.warning) == ([], None)
    session.settle(page.data.flow)
    assert_allclose(np.abs(page.data.flow.frame.points[:, 1]), 180)
    page.upload({"c.csv": b"latitude,longitude\n5,5\n"})
    page.use("Read it on a sphere")
    assert (page.errors, len(page.measures)) == ([], 3)


def test_correct_takes_a_period(session):
    page = Page(session)
    page.upload({"t.csv": b"hour\n23\n1\n"})
    page.use("Period", "24")
    assert page.measures[0].period == 24
    assert "period=24" in loading_code(page.data.collection)


@pytest.mark.parametrize(("space", "trim"), [("flat", 0.1), ("sphere", 0), ("circle", 0.2)])
def test_workspaces_scripts_and_exports_keep_the_space_and_the_trim(session, space, trim, tmp_path):
    data = loaded(session, FILES[space](), trim=trim, refine=True, free_masses=True)
    frame, saved = data.flow.frame, []
    expected = bf.barycenter([entry.measure for entry in data.collection.entries], 20, trim=trim)
    assert_allclose(frame.points, expected.points)
    chips = {
        chip.props["label"]: chip.props["disabled"] for chip in method_chips(data.flow).objects
    }
    assert [label for label, disabled in chips.items() if disabled] == ["Free masses", "Refine"]

    data.save_workspace(lambda _, content: saved.append(content))
    session.run_until(lambda: saved)
    assert json.loads(zipfile.ZipFile(io.BytesIO(saved[0])).read("workspace.json"))["version"] == 3
    again = loaded(session, ("saved.baryflow", saved[0])).flow.frame
    assert (again.geometry, again.trim) == (frame.geometry, trim)
    assert again.objective == pytest.approx(frame.objective)

    exec(python_script(Task(print), frame), scope := {})
    assert (scope["result"].space, scope["result"].trim) == (space, trim)
    assert_allclose(scope["result"].points, frame.points)

    menu = ExportMenu(data.flow, data.display)
    menu.element.save = lambda name, content: saved.append((tmp_path / name, content))
    menu.actions["Particles (CSV)"]()
    session.run_until(lambda: len(saved) > 1)
    saved[1][0].write_bytes(saved[1][1])
    assert bf.read_measures(saved[1][0])[0].geometry == frame.geometry


def test_a_workspace_of_version_3_opens(session):
    content = (Path(__file__).parent / "fixtures/version-3.baryflow").read_bytes()
    data = loaded(session, ("old.baryflow", content))
    assert [entry.measure.points.tolist() for entry in data.collection.entries] == [
        [[0, 170], [10, 170]],
        [[0, -170], [10, -170]],
    ]
    assert (data.collection.space.name, data.flow.trim) == ("sphere", 0.25)


def test_the_bound_is_pairwise_on_a_sphere_and_absent_with_trim(session):
    data = loaded(session, FILES["sphere"]())
    bound = LowerBound(data.flow)
    data.flow.param.trigger("frame")
    session.run_until(lambda: bound.value)
    assert bound.value == pytest.approx(bf.lower_bound(data.flow.frame.leg.measures))
    assert not bound.tightening
    data.flow.trim = 0.1
    session.settle(data.flow)
    assert (bound.value, bound.summary) == (None, "The lower bound does not apply with Trim")


def test_the_brush_is_refused_on_a_globe(session):
    sketch = Sketch(loaded(session, FILES["sphere"]()))
    with pytest.raises(bf.InputError, match="Drawing is not supported on a sphere"):
        sketch.draw(np.zeros((2, 2)), 0.01)


@pytest.mark.parametrize("dimension", [1, 2, 3, 5])
def test_left_out_points_fade(session, dimension):
    points = np.random.default_rng(0).normal(size=(2, 40, dimension))
    points[:, :4] += [[[30]], [[-30]]]
    np.save(file := io.BytesIO(), points)
    data = loaded(session, ("dirty.npy", file.getvalue()), trim=0.1)
    stage = FlowStage(data.flow, data.display).stage
    pale, kept, *_ = stage.layers_except(("particles", "density", "walls"))
    if dimension == 1:
        whole, part = pale.paths[0], kept.paths[0]
        assert whole[whole[:, 0] > 28, 1].max() > part[part[:, 0] > 28, 1].max() == 0
    else:
        far = np.linalg.norm(kept.xyz if dimension == 3 else kept.xy, axis=1) > 15
        assert (far.sum(), (kept.radius == 0).tolist()) == (4, far.tolist())
        assert pale.color == "faint" or pale.opacity < kept.opacity / 3
    data.flow.trim = 0
    session.settle(data.flow)
    assert len(stage.layers_except(("particles", "density", "walls"))) == 2


@pytest.mark.parametrize("middle", [(48.1, 11.5), (-17, 180), (89.99, 0)])
def test_the_sites_of_one_town_fill_the_globes_view(middle):
    town = bf.Measure(np.random.default_rng(0).normal(middle, 0.002, (50, 2)), space="sphere")
    globe = Globe([town])
    seen = globe.camera.project(town.geometry.embed(town.points)) / globe.window[1]
    assert 0.5 < np.abs(seen).max() < 1
    assert globe.walls()[1].texts
