"""Each kind of file, its form and its suggestions, through the list's own controls."""

import gc
import io
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy.io import savemat

import baryflow as bf
from baryflow_app.flow.scene import input_view
from baryflow_app.pages.data.file_list import file_list
from baryflow_app.pages.data.loading import loading_code
from baryflow_app.pages.data.model import DataModel
from baryflow_app.pages.data.workspace import Workspace, read_workspace, write_workspace

TRIANGLE = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
COUNTS = b'bin,a,"b, ""c"""\n0,1,0\n1,3,0\n2,0,1\n3,0,1\n'
MATRIX = b"0,0,0,0,0\n0,3,5,4,0\n0,6,9,5,0\n0,2,4,3,0\n0,0,0,0,0\n"
TEXT_FIELDS = ["Header", "Separator", "Decimal", "Encoding"]


def picture(side=12, format="PNG"):
    bell = np.exp(-(np.linspace(-2, 2, side) ** 2))
    Image.fromarray(np.uint8(5 + 250 * np.outer(bell, bell))).save(file := io.BytesIO(), format)
    return file.getvalue()


def matlab():
    savemat(file := io.BytesIO(), {"points": np.arange(20.0).reshape(10, 2)})
    return file.getvalue()


class Page:
    def __init__(self, session):
        self.data = DataModel(session)
        self.data.flow.support_size = 3
        self.root, self.session = file_list(self.data), session

    def wait(self):
        self.session.run_until(lambda: not self.data.job.running)

    def upload(self, files):
        self.data.add_files(list(files.items()))
        self.wait()

    def shown(self, element=None):
        element = element or self.root
        if element.visible:
            yield element
            for child in element.objects:
                yield from self.shown(child)

    def labels(self, *kinds):
        return [each.props["label"] for each in self.shown() if each.kind in kinds]

    def use(self, label, value=None):
        control = next(each for each in self.shown() if each.props.get("label") == label)
        if control.kind == "select":
            value = control.props["options"].index(value)
        control.receive({"value": value})
        self.wait()

    @property
    def measures(self):
        return [entry.measure for entry in self.data.collection.entries]

    @property
    def errors(self):
        return [file.error for file in self.data.collection.files if file.error]


@pytest.fixture
def page(session):
    yield Page(session)
    assert session.notices == []


@pytest.mark.parametrize(
    ("name", "content", "fields"),
    [
        ("a.obj", TRIANGLE, ["Columns", "Surface"]),
        ("a.dat", picture(format="TIFF"), ["Mass", "Foreground", "Resolution"]),
        ("a.mat", matlab(), ["Kind", "Columns", "Mass", "Group", "Space", "Period", "Match"]),
        (
            "a.csv",
            COUNTS,
            ["Kind", "Columns", "Mass", "Group", "Space", "Period", *TEXT_FIELDS, "Match"],
        ),
        ("a.pdf", b"%PDF-1.7\n\0\0\xff", []),
    ],
    ids=["mesh", "picture", "array", "table", "unreadable"],
)
def test_the_form_has_the_options_that_apply(page, name, content, fields):
    page.upload({name: content})
    assert len(page.measures) == bool(fields)
    assert page.labels("select", "entry") == fields


def test_a_matrix_becomes_a_grey_picture_and_a_table_again(page):
    page.upload({"a.csv": MATRIX})
    page.use("Read as a picture")
    gc.collect()
    fields = ["Kind", "Columns", "Mass", "Foreground", "Resolution", *TEXT_FIELDS]
    assert page.labels("select", "entry") == fields
    page.use("Mass", "Intensity (grey level)")
    assert_allclose(page.measures[0].masses * 41, [3, 5, 4, 6, 9, 5, 2, 4, 3])
    page.use("Kind", "Automatic")
    assert (page.errors, page.measures[0].dimension) == ([], 5)


def test_a_list_of_masses_survives_other_corrections(page):
    page.upload({"a.csv": COUNTS})
    page.use("Mass", "Several columns")
    page.use("Separator", "Comma")
    assert [entry.name for entry in page.data.collection.entries] == ["a", 'b, "c"']
    page.use("Mass list", "a")
    assert [measure.masses.tolist() for measure in page.measures] == [[0.25, 0.75, 0, 0]]


def test_a_count_must_be_a_number(page):
    page.upload({"a.obj": TRIANGLE})
    with pytest.raises(bf.InputError, match="surface must be a whole number, not 'many'"):
        page.use("Surface", "many")
    page.use("Surface", "1,000")
    assert len(page.measures[0]) == 1000


def test_a_suggestion_goes_to_one_file_or_to_all_that_it_fits(page):
    page.upload({"a.obj": TRIANGLE, "b.obj": TRIANGLE, "c.obj": TRIANGLE, "d.xyz": b"1.5 2 3\n"})
    assert "All 3" in page.labels("action")
    page.use("Spread points over the surface")
    assert list(map(len, page.measures)) == [5000, 3, 3, 1]
    page.use("All 2")
    assert list(map(len, page.measures)) == [5000, 5000, 5000, 1]
    assert "Spread points over the surface" not in page.labels("action")


def test_files_follow_a_suggestion_that_changes_the_dimension(page):
    page.upload({"a.csv": COUNTS, "b.csv": COUNTS})
    page.use("Read as histograms")
    assert (page.errors, [measure.dimension for measure in page.measures]) == ([], [1] * 4)


@pytest.mark.parametrize(
    ("files", "label", "columns"),
    [
        ({"a.csv": b"u,v\n1.5,2\n", "b.csv": b"p,q\n3.5,4\n"}, "Match by position", ("u", "v")),
        ({"a.obj": TRIANGLE, "b.csv": b"x,y\n3.5,4\n"}, "Use x, y", ("x", "y")),
        ({"a.csv": b"name,,x\nk,1.5,2\nl,2.5,3\n"}, "Leave it out", ("x",)),
        ({"a.csv": b"name,,mass\nk,1.5,1\nl,2.5,2\n"}, "Use it", ("column 2",)),
    ],
)
def test_an_error_is_settled_in_one_click(page, files, label, columns):
    page.upload(files)
    assert len(page.errors) == 1
    page.use(label)
    assert (page.errors, len(page.measures)) == ([], len(files))
    assert page.data.collection.columns == columns


def test_too_many_points_are_refused_with_a_way_to_fewer(page):
    page.upload({"a.png": picture(512), "b.png": picture(512)})
    page.use("Mass", "Intensity (grey level)")
    before = page.measures
    page.use("Resolution", "512")
    assert "over the limit of 200,000 points" in page.errors[0]
    assert page.measures == before
    page.use("Use up to 256 pixels")
    assert (page.errors, len(page.measures[0])) == ([], 256**2)


def test_a_mesh_of_too_many_vertices_can_be_spread_within_the_limit(page):
    page.upload({"a.off": b"OFF\n200001 1 0\n" + b"0 0 0\n1 0 0\n0 1 0\n" * 66_667 + b"3 0 1 2\n"})
    assert "over the limit of 200,000 points" in page.errors[0]
    page.use("Spread points over the surface")
    assert (page.errors, len(page.measures[0])) == ([], 5000)
    page.use("Surface", "1000000000")
    assert "over the limit of 200,000 points" in page.errors[0]


def test_applying_to_all_leaves_other_kinds_alone_and_a_script_repeats_it(
    page, tmp_path, monkeypatch
):
    files = {"a.png": picture(), "b.bmp": picture(20, "BMP"), "c.csv": b"x,y\n1.5,2\n3,4\n"}
    page.upload(files)
    page.use("Mass", "Intensity (grey level)")
    page.use("Resolution", "10")
    page.use("Apply to all files")
    assert (page.errors, list(map(len, page.measures))) == ([], [36, 100, 2])
    monkeypatch.chdir(tmp_path)
    for name, content in files.items():
        Path(name).write_bytes(content)
    exec(loading_code(page.data.collection), scope := {"bf": bf})
    for read, shown in zip(scope["measures"], page.measures, strict=True):
        assert_array_equal(read.points, shown.points)
        assert_array_equal(read.masses, shown.masses)


def test_the_date_line_is_noticed_across_files_and_in_a_workspace(page):
    page.upload({"a.csv": b"lat,lon\n-17.5,178\n"})
    assert page.data.collection.warning is None
    page.upload({"b.csv": b"lon,lat\n-172,-13.5\n"})
    saved = write_workspace(Workspace(page.data.collection, {}))
    assert "date line" in read_workspace("saved", saved).collection.warning


def test_a_picture_from_a_workspace_is_still_a_picture(page):
    page.upload({"a.png": picture()})
    page.use("Use grey level as mass")
    saved = write_workspace(Workspace(page.data.collection, {}))
    page.data.forget()
    page.upload({"saved.baryflow": saved})
    (layer,), _ = input_view(page.data.flow.inputs, page.data.display)
    grey = np.asarray(Image.open(io.BytesIO(picture())))
    assert_allclose(layer.image, grey / grey.sum(), rtol=1e-4)  # The reader keeps six decimals.


@pytest.mark.parametrize("together", [True, False])
def test_pictures_of_one_upload_take_one_side_and_the_script_agrees(
    page, tmp_path, monkeypatch, together
):
    monkeypatch.chdir(tmp_path)
    noise = np.random.default_rng(0).integers(100, 140, (20, 20))
    for name, shift in (("a.png", 14), ("b.png", -14)):
        Image.fromarray(np.uint8(noise + np.pad(np.full((10, 10), shift), 5))).save(name)
    files = {name: Path(name).read_bytes() for name in ("a.png", "b.png")}
    for upload in [files] if together else [{name: files[name]} for name in files]:
        page.upload(upload)
    in_the_middle = np.abs(page.measures[1].points - 9.5).max(axis=1) < 5
    assert (in_the_middle.mean() < 0.2) == together
    assert ("Use dark" in page.labels("action")) == together
    with pytest.warns(bf.InputWarning):
        exec(loading_code(page.data.collection), scope := {"bf": bf})
    assert_array_equal(scope["measures"][1].points, page.measures[1].points)
