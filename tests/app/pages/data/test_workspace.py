import io
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from baryflow_app.pages.data.model import DataModel

# Written by the first release. Never regenerate it: it proves that old files still open.
VERSION_1 = (Path(__file__).parent / "fixtures" / "version-1.baryflow").read_bytes()
# Likewise, the first file with free masses.
VERSION_2 = (Path(__file__).parent / "fixtures" / "version-2.baryflow").read_bytes()


def opened(session, content):
    data = DataModel(session)
    data.add_files([("saved.baryflow", content)])
    session.run_until(lambda: not data.job.running)
    return data


def altered(change=None, original=VERSION_1, **members):
    with zipfile.ZipFile(io.BytesIO(original)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    manifest = json.loads(parts["workspace.json"])
    if change:
        change(manifest)
    parts["workspace.json"] = json.dumps(manifest)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as target:
        for name, content in parts.items():
            with target.open(name, "w") as member:
                if (array := members.get(name.removesuffix(".npy"))) is not None:
                    np.save(member, array)
                else:
                    member.write(content.encode() if isinstance(content, str) else content)
    return file.getvalue()


def test_a_version_1_file_opens(session):
    data = opened(session, VERSION_1)
    left, right = data.collection.entries
    assert (left.name, left.weight, right.name, right.weight) == ("Größe", 1, "=1+1", 3)
    assert data.collection.columns == ("east", "north", "up")
    assert_array_equal(left.measure.points, [[0, 0, 0], [0, 4, 0]])
    assert_allclose(right.measure.masses, [0.25, 0.75])
    assert (data.flow.support_size, data.flow.step, data.display.trails) == (4, 0.25, True)
    assert data.titles == ("up", "north")
    heights = np.sort(session.settle(data.flow).points[:, 1])
    assert_allclose(heights, [0, 3, 4, 4], atol=1e-3)
    assert session.notices == []


def saved_from(data):
    files = []
    data.save_workspace(lambda name, content: files.append(content))
    data.flow.session.run_until(lambda: files)
    return files[0]


def version_of(content):
    return json.loads(zipfile.ZipFile(io.BytesIO(content)).read("workspace.json"))["version"]


def test_a_version_2_file_opens_with_its_masses_and_saves_them_again(session):
    content = VERSION_2
    for _ in range(2):
        data = opened(session, content)
        session.settle(data.flow)
        first = data.flow.history[0]
        order = first.points[:, 0].argsort()
        assert_allclose(first.points[order], [[0, 1], [10, 1]], atol=1e-9)
        assert_allclose(first.masses[order], [0.9, 0.1])
        assert (data.flow.support_size, data.flow.free_masses) == (5, True)
        content = saved_from(data)
        assert version_of(content) == 2
    assert session.notices == []


def test_a_version_1_file_brings_back_equal_masses_and_stays_version_1(session):
    data = opened(session, VERSION_2)
    session.settle(data.flow)
    data.add_files([("old.baryflow", VERSION_1)])
    session.run_until(lambda: not data.job.running)
    assert_allclose(session.settle(data.flow).masses, [0.25] * 4)
    assert version_of(saved_from(data)) == 1


@pytest.mark.parametrize("masses", [[1.0], [1.0, 0.0], [1.0, -1.0], [1.0, np.nan], ["a", "b"]])
def test_unusable_particle_masses_are_refused(session, masses):
    data = opened(session, altered(original=VERSION_2, particle_masses=np.array(masses)))
    assert "saved.baryflow" in data.error and not data.collection.entries


def test_a_saved_workspace_opens_where_it_was_left(session):
    data = DataModel(session)
    points = np.random.default_rng(0).normal(size=(3, 30, 2))
    np.save(file := io.BytesIO(), points)
    data.add_files([("clouds.npy", file.getvalue())])
    data.flow.param.update(support_size=12, start="gaussian", seed=5)
    session.settle(data.flow)
    data.weigh(data.collection.entries[1].key, 2.5)
    frame = session.settle(data.flow)

    again = opened(session, saved_from(data))
    assert_allclose(session.settle(again.flow).points, frame.points)
    assert (again.flow.weights, again.flow.seed) == ((1, 2.5, 1), 5)
    assert_array_equal([entry.measure.points for entry in again.collection.entries], points)
    again.flow.playback.param.trigger("rewound")
    assert session.settle(again.flow).leg.init == "gaussian"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"x,y\n1,2\n", "not a readable zip"),
        (altered(lambda m: m.update(version=4)), "version 4.*update Baryflow"),
        (altered(lambda m: m.update(version=3, space="torus")), "space must be"),
        (altered(lambda m: m.pop("inputs")), "not a readable workspace"),
        (altered(lambda m: m.update(inputs=m["inputs"] * 101)), "limit of 200 measures"),
        (altered(lambda m: m["inputs"][0].update(size=3)), "sizes do not match"),
        (altered(lambda m: m["inputs"][0].update(color="red; x: y")), "colour"),
        (altered(lambda m: m["inputs"][0].update(weight=float("nan"))), "weight"),
        (altered(points=np.array([{}] * 4)), "pickled"),
        (altered(particles=np.zeros((4, 2))), "another dimension"),
    ],
    ids=range(10),
)
def test_a_bad_workspace_changes_nothing(session, content, message):
    data = opened(session, VERSION_1)
    collection = data.collection
    data.open_workspace("bad.baryflow", content)
    session.run_until(lambda: not data.job.running)
    assert re.match(f"bad.baryflow: .*{message}", data.error)
    assert data.collection is collection


def test_a_bad_setting_is_reported_and_the_others_apply(session):
    data = opened(session, altered(lambda manifest: manifest["settings"].update(m=10**9)))
    assert "Ignored m in the workspace" in session.notices[0][1]
    assert data.flow.step == 0.25
