import builtins
import io
import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from baryflow import InputError
from baryflow.io import LimitError, Limits, ReadOptions, read_measures
from baryflow.io.read import read_file
from tests.solver.io.saved import CORNERS, FACES, lines, obj, off, ply, stl

TETRAHEDRA = {
    "OFF": off(CORNERS, FACES),
    "OFF with comments": b"# a\n" + off(CORNERS, FACES).replace(b"\n", b" # b\r\n\r\n"),
    "OFF of ModelNet": off(CORNERS, FACES).replace(b"OFF\n", b"OFF"),
    "COFF": b"C" + off([[*corner, 255, 0, 0, 255] for corner in CORNERS], FACES),
    "OBJ": obj(CORNERS, FACES),
    "OBJ in UTF-16": obj(CORNERS, FACES).decode().encode("utf-16"),
    "OBJ with textures": (
        "mtllib skin.mtl\no a\n"
        + lines(CORNERS, "v\t", " 1 0 0")
        + "vt 0 0\nvt 1 1\nusemtl a\nf 1/1 2/1 3/1\nf 1/2 2/2 4/2\nusemtl b\nf -4 -2 -1\nf 2 3 4"
    ),
    "PLY": ply(CORNERS, FACES),
    "PLY from Windows": b"\xef\xbb\xbf" + ply(CORNERS, FACES).replace(b"\n", b"\r\n"),
    "binary PLY": ply(CORNERS, FACES, "binary_little_endian"),
    "big-endian PLY": ply(CORNERS, FACES, "binary_big_endian"),
    "STL": stl(CORNERS, FACES),
    "STL of two solids": stl(CORNERS, FACES[:2]) + stl(CORNERS, FACES[2:]).upper(),
    "binary STL": stl(CORNERS, FACES, binary=True),
}


@pytest.mark.parametrize("form", TETRAHEDRA)
def test_a_mesh_is_one_measure_of_its_vertices_or_of_its_surface(read, form):
    measures = read(TETRAHEDRA[form])
    assert_array_equal([measure.points for measure in measures], [CORNERS])
    (suggestion,) = measures.suggestions
    assert "surface option" in measures.report

    (surface,) = read(TETRAHEDRA[form], **suggestion.options)
    a, b, c = np.array(CORNERS)[FACES].swapaxes(0, 1)
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
    on_faces = [np.isclose(surface.points[:, axis], 0).mean() for axis in (2, 1, 0)]
    assert len(surface) == 5000
    assert_allclose(on_faces, areas[:3] / areas.sum(), atol=0.02)
    assert_allclose(surface.mean, np.average((a + b + c) / 3, 0, areas), atol=0.04)


@pytest.mark.parametrize("save", [off, obj, ply])
@pytest.mark.parametrize("faces", [[], [[4, 1, 0]]])
def test_no_vertex_is_merged_dropped_moved_or_rounded(read, save, faces):
    vertices = [[665187.522077, 5648349.895035, 1], *CORNERS, CORNERS[0]]
    assert_array_equal(read(save(vertices, faces))[0].points, vertices)


@pytest.mark.parametrize(
    ("content", "points"),
    [
        ("OFF\n3 0 0\n1 2 3\n4 5 6\n7 8 9\n", [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
        ("OFF\n2 0 0\n1 2\n4 5\n", [[1, 2], [4, 5]]),
        ("nOFF\n4\n1 0 0\n1 2 3 4\n", [[1, 2, 3, 4]]),
        ("1 0 0\n1 2 3\n", [[1, 2, 3]]),
    ],
)
def test_the_counts_of_an_off_file_are_no_point(read, content, points):
    assert_array_equal(read(content, "cloud.off")[0].points, points)


@pytest.mark.parametrize("save", [off, obj, ply, lambda *mesh: ply(*mesh, "binary_big_endian")])
def test_polygons_of_mixed_sizes_are_covered_evenly(read, save):
    house = [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [1, 3, 0]]
    content = save(house, [[0, 1, 2, 3], [3, 2, 4]])
    points = read(content, surface=4000)[0].points
    assert (points[:, 1] > 2).mean() == pytest.approx(0.2, abs=0.02)
    assert_array_equal(read(content, surface=4000)[0].points, points)


@pytest.mark.parametrize("form", ["OBJ with textures", "PLY"])
def test_no_other_file_is_opened(read, monkeypatch, form):
    content = TETRAHEDRA[form] if form == "PLY" else TETRAHEDRA[form].encode()
    read(content, surface=5)  # Imports open files.
    opened = []
    for module in (builtins, io):
        monkeypatch.setattr(module, "open", lambda *names, **_: opened.append(names))
    read_file("mesh", content, ReadOptions(surface=5), Limits())
    assert not opened


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (off(CORNERS)[:-7], "does not have the 4 vertices"),
        (off(CORNERS) + b"1 1 1\n", "does not have the 4 vertices"),
        (off(CORNERS, FACES).replace(b"4 4 0", b"5 3 0"), "row 7.*not a vertex"),
        (off(CORNERS, [[0, 1, 9]]), "names a vertex"),
        (off(CORNERS, [[0, 1, 1]]), "no area"),
        (obj([[0, 0, 0], [1, 2, "x"]]), "row 2: 'v 1 2 x' is not a vertex"),
        (obj([[0, 0, 0], [1, 2, "nan"]]), "NaN"),
        (ply(CORNERS, FACES).replace(b"vertex 4", b"vertex 5"), "row 19.*7 numbers"),
        (ply(CORNERS, FACES)[:-8], "rows that its header counts"),
        (ply(CORNERS, form="binary_big_endian")[:-1], "rows that its header counts"),
        (TETRAHEDRA["STL of two solids"][:-30], "cut short"),
        (TETRAHEDRA["binary STL"][:-9], "cut short"),
    ],
    ids=range(12),
)
def test_a_damaged_mesh_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, "part.stl", surface=10)


@pytest.mark.parametrize("surface", [None, 10])
@pytest.mark.parametrize(
    "content",
    [
        b"OFF\n1000000000 1 0\n0 0 0\n",
        ply(CORNERS, FACES).replace(b"vertex 4", b"vertex 1000000000"),
        TETRAHEDRA["binary PLY"].replace(b"vertex 4", b"vertex 1000000000"),
        bytes(80) + struct.pack("<I", 10**9) + bytes(50),
    ],
    ids=["OFF", "PLY", "binary PLY", "STL"],
)
def test_a_billion_vertices_are_refused_by_the_header(read, content, surface):
    with pytest.raises(LimitError):
        read(content, "part.stl", surface=surface)


@pytest.mark.parametrize("form", ["OFF", "OBJ", "PLY", "binary STL"])
def test_the_limit_on_points_counts_those_that_are_read(read, form):
    limits = Limits(points=3)
    assert len(read(TETRAHEDRA[form], surface=3, limits=limits)[0]) == 3
    for surface in (None, 10**12):
        with pytest.raises(LimitError, match="3 points"):
            read(TETRAHEDRA[form], surface=surface, limits=limits)


def test_a_mesh_lines_up_with_a_table_of_any_names(tmp_path):
    (tmp_path / "a").write_bytes(obj(CORNERS))
    (tmp_path / "b").write_text("east north up\n" + lines(CORNERS))
    measures = read_measures([tmp_path / "a", tmp_path / "b"])
    assert measures.columns == ("east", "north", "up")
    assert_array_equal(measures[0].points, measures[1].points)


def test_a_scan_leaves_out_its_colours_and_says_so(read):
    scan = lines(np.array(CORNERS) + 0.5, suffix=" 117 73 49")
    measures = read(scan, "scan.XYZ")
    assert_array_equal(measures[0].points, np.array(CORNERS) + 0.5)
    assert "Not used: column 4, column 5, column 6" in measures.report
    assert read(scan, "scan.xyz", **measures.suggestions[0].options)[0].dimension == 6
    offered = {each.label: each.options for each in read(scan, "scan.txt").suggestions}
    assert read(scan, "scan.txt", **offered["Use the first three columns"])[0].dimension == 3
