import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.decomposition import PCA

import baryflow as bf
from baryflow.io import LimitError
from baryflow.io.options import ReadOptions
from baryflow_app.pages.data.corrections import Corrections
from baryflow_app.pages.data.loading import loading_code
from baryflow_app.pages.data.model import DataModel
from baryflow_app.pages.data.sketch import Sketch

RANDOM = np.random.default_rng(0)
A, B = RANDOM.normal(size=(20, 4)) * (1, 5, 2, 9), RANDOM.normal(size=(20, 4)) + 8
PIXEL = 0.01


def table(points, columns):
    return pd.DataFrame(points[:, : len(columns)], columns=list(columns)).to_csv().encode()


def finish(data):
    data.flow.session.run_until(lambda: not data.job.running)
    return data.flow.session.settle(data.flow) if data.collection.entries else None


def upload(data, **contents):
    data.add_files([(f"{name}.csv", content) for name, content in contents.items()])
    return finish(data)


def names(data):
    return [source.name for source in data.flow.inputs]


@pytest.fixture
def data(session):
    data = DataModel(session)
    data.flow.support_size = 10
    yield data
    assert session.notices == []


@pytest.fixture
def loaded(data):
    upload(data, a=table(A, "xy"), b=table(B[:, 1::-1], "yx"))
    return data


def test_uploads_are_matched_by_name_and_flow_to_the_librarys_result(loaded):
    assert (names(loaded), loaded.collection.columns) == (["a", "b"], ("x", "y"))
    assert_allclose(loaded.flow.frame.points, bf.barycenter([A[:, :2], B[:, :2]], 10).points)


def test_an_upload_during_another_loses_neither(data):
    data.add_files([("a.csv", table(A, "xy"))])
    upload(data, b=table(B, "xy"))
    assert names(data) == ["a", "b"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"x,y\n1.5,NA\n2,3\n", "row 2, column 'y'"),
        (table(A, "xyz"), "is 3-D"),
        (table(A, "uv"), "match option"),
        (b"group,x,y\n" + b"".join(b"g%d,1,2\n" % n for n in range(199)), "limit of 200 measures"),
    ],
    ids=["cell", "dimension", "names", "limit"],
)
def test_a_bad_file_leaves_the_inputs_and_the_run_alone(loaded, content, message):
    frame, entries = loaded.flow.frame, loaded.collection.entries
    assert upload(loaded, bad=content) is frame
    assert loaded.collection.entries == entries
    assert message in loaded.collection.files[-1].error
    upload(loaded, bad=table(A, "xy"))
    assert [file.error for file in loaded.collection.files] == [""] * 3


def test_an_ambiguous_file_is_settled_through_the_form(data):
    upload(data, doubt=b"1,5\n2,25\n")
    (file,) = data.collection.files
    assert "one number or two" in file.error
    form = Corrections()
    form.show(file)
    form.decimal = ","
    data.correct([file.key], form.options)
    finish(data)
    assert data.flow.inputs[0].measures[0].points.tolist() == [[1.5], [2.25]]
    assert data.titles == ("x", "Density")


def test_a_correction_that_fits_only_together_is_all_or_nothing(loaded):
    first, second = (file.key for file in loaded.collection.files)
    loaded.rename(loaded.collection.entries[0].key, "mine")
    frame = finish(loaded)
    loaded.correct([first], ReadOptions(columns=["y"]))
    assert finish(loaded) is frame
    assert "is 1-D" in loaded.collection.files[0].error
    loaded.correct([first, second], ReadOptions(columns=["y"]))
    assert_allclose(finish(loaded).points, bf.barycenter([A[:, 1], B[:, 1]], 10).points)
    assert (names(loaded), loaded.collection.columns) == (["mine", "b"], ("y",))


def test_weighing_removing_and_undoing(loaded):
    first, second = (entry.key for entry in loaded.collection.entries)
    loaded.weigh(second, 3)
    assert_allclose(finish(loaded).points.mean(axis=0), ((A + 3 * B) / 4).mean(axis=0)[:2])
    loaded.remove(first)
    assert_allclose(finish(loaded).points.mean(axis=0), B.mean(axis=0)[:2])
    assert [file.name for file in loaded.collection.files] == ["b.csv"]
    loaded.undo()
    assert (names(loaded), loaded.flow.weights) == (["a", "b"], (1, 3))


def test_kept_files_are_bounded(loaded, monkeypatch):
    monkeypatch.setattr("baryflow_app.pages.data.model.KEPT_BYTES", 2 * 10**6)
    with pytest.raises(LimitError, match="limit of 2 MB"):
        loaded.add_files([("big.csv", bytes(2 * 10**6))])


def test_small_archives_cannot_add_up_to_much(data):
    np.savez_compressed(file := io.BytesIO(), zeros=np.zeros((20_000, 100), dtype=np.uint8))
    upload(data, **dict.fromkeys("abcd", file.getvalue()))
    assert "limit of 3,000,000 cells" in data.error


def test_above_two_dimensions_only_the_view_is_projected(data):
    frame = upload(data, a=table(A, "pqrs"), b=table(B, "pqrs"))
    assert_allclose(frame.points, bf.barycenter([A, B], 10).points)
    pca = PCA(2).fit(np.vstack([A, B]))
    assert_allclose(np.abs(pca.components_ @ data.plane), np.eye(2), atol=1e-9)
    assert f"{pca.explained_variance_ratio_[0]:.0%}" in data.titles[0]
    data.viewpoint.param.update(view="columns", x=3, y=1)
    assert_array_equal(data.display.project(A), A[:, [3, 1]])
    assert (data.titles, finish(data)) == (("s", "q"), frame)


def test_a_script_reads_untouched_files_and_carries_edited_ones(loaded, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for file in loaded.collection.files:
        (tmp_path / file.name).write_bytes(file.content)
    exec(loading_code(loaded.collection), scope := {"bf": bf})
    for measure, entry in zip(scope["measures"], loaded.collection.entries, strict=True):
        assert_array_equal(measure.points, entry.measure.points)
    # Alone, the second file would be read as y, x.
    loaded.remove(loaded.collection.files[0].key)
    assert loading_code(loaded.collection) is None


def gesture(sketch, tool, *path):
    sketch.tool, path = tool, np.array(path, dtype=float)
    if tool in ("draw", "add"):
        sketch.draw(path, PIXEL)
        return
    sketch.press(path[0], PIXEL)
    for xy in path[1:-1]:
        sketch.drag(xy, PIXEL)
    sketch.release(path, PIXEL)


def test_drawing_adding_and_erasing(data):
    sketch = Sketch(data)
    gesture(sketch, "draw", (0, 0), (2, 0))
    gesture(sketch, "draw", (5, 5))
    line, dot = (entry.measure for entry in data.collection.entries)
    assert names(data) == ["Shape 1", "Shape 2"]
    assert_allclose([line.mean, dot.mean], [(1, 0), (5, 5)], atol=0.05)

    gesture(sketch, "add", (0, 0), (2, 0), (2, 2))
    assert len(data.collection.entries[0].measure) == pytest.approx(2 * len(line), rel=0.15)
    gesture(sketch, "erase", (1, -1), (1, 1), (5, 5))
    (rest,) = data.collection.entries
    assert np.abs(rest.measure.points[:, 0] - 1).min() > 0.15
    assert_allclose(finish(data).points.mean(axis=0), rest.measure.mean)
    data.undo()
    assert names(data) == ["Shape 1", "Shape 2"]


def test_the_barycenter_follows_a_dragged_input(loaded):
    before, sketch, grip = loaded.flow.frame.points, Sketch(loaded), B[0, :2]
    gesture(sketch, "move", (99, 99), (90, 90))
    gesture(sketch, "move", grip, grip + 1, grip + np.array([4, -2]))
    assert_allclose(finish(loaded).points, before + np.array([2, -1]), atol=1e-6)
    assert loading_code(loaded.collection) is None


def test_a_large_view_gets_its_principal_plane_from_a_worker(data):
    points = np.random.default_rng(1).normal(size=(3000, 60)) * np.linspace(1, 9, 60) ** 3
    np.save(content := io.BytesIO(), points)
    titles = []
    data.param.watch(lambda event: titles.append(event.new[0]), "titles")
    data.add_files([("wide.npy", content.getvalue())])
    data.flow.session.run_until(lambda: data.titles[0].startswith("PC 1"))
    assert titles[0] == data.collection.columns[0]
    assert_allclose(np.abs(PCA(2).fit(points).components_ @ data.plane), np.eye(2), atol=1e-6)
