"""What a format says of itself is heeded."""

import struct
import uuid

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import ExifTags, Image, ImageOps
from scipy import sparse

import baryflow as bf
from baryflow.io import LimitError, Limits
from tests.solver.io import saved
from tests.solver.io.saved import CORNERS, FACES, lines, written

SPOT = np.zeros((9, 11))
SPOT[2, 5] = 96


def tiff(values, no_data=None, tags=(), **options):
    tags = [*tags, *([(42113, "s", 0, no_data)] if no_data else [])]
    return written(lambda file: tifffile.imwrite(file, values, extratags=tags, **options))


def with_corner(value, dtype):
    values = SPOT.astype(dtype)
    values[0, :3] = value
    return values


GREY = {"photometric": "minisblack", "planarconfig": "contig"}
TIFFS = {
    "int8": tiff(with_corner(-1, np.int8)),
    "12 bits": tiff(SPOT.astype(np.uint16), bitspersample=12),
    "float64 in LZW": tiff(SPOT, compression="lzw"),
    "float colour": tiff(np.dstack([SPOT] * 3).astype(np.float32) * 1e3, photometric="rgb"),
    "planes": tiff(np.stack([SPOT] * 3), photometric="rgb", planarconfig="separate"),
    "grey and alpha": tiff(
        np.dstack([SPOT * 0, SPOT * 600]).astype(np.uint16), extrasamples=[2], **GREY
    ),
    "white is zero": tiff(96 - SPOT, photometric="miniswhite"),
    "no data, high": tiff(with_corner(255, np.uint8), "255"),
    "no data, low": tiff(with_corner(-32768, np.int16), "-32768"),
    "no data, rounded": tiff(with_corner(-3.4e38, np.float32), "-3.39999999999999996e+38"),
    "NaN": tiff(with_corner(np.nan, np.float32)),
}


@pytest.mark.parametrize("form", TIFFS)
def test_a_tiff_is_read_by_its_sample_format_and_no_data(read, form):
    assert_array_equal(read(TIFFS[form])[0].points, [[5, 6]])
    with pytest.raises(LimitError):
        read(TIFFS[form], limits=Limits(cells=50))


@pytest.mark.filterwarnings("ignore::baryflow.errors.InputWarning")
@pytest.mark.parametrize("resolution", [None, 20])
def test_a_terrain_and_its_inverse_differ(read, resolution):
    heights, known = np.tile(np.arange(60), (60, 1)), np.pad(np.ones((48, 48), bool), 6)
    high, low = (
        read(tiff(np.where(known, z, -32768).astype(np.int16), "-32768"), resolution=resolution)[0]
        for z in (heights, 59 - heights)
    )
    assert bf.wasserstein(high, low) == pytest.approx(24)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_measurements_are_turned_as_pictures_are(read, orientation):
    tags = [(274, "H", 1, orientation)]
    plain, signed = (tiff(SPOT[:, :8].astype(kind), tags=tags) for kind in (np.uint8, np.int8))
    assert_array_equal(read(signed)[0].points, read(plain)[0].points)


@pytest.mark.parametrize("orientation", [1, 3, 6, 7])
def test_a_shape_stays_put_when_the_canvas_is_no_whole_number_of_blocks(read, orientation):
    upright = np.zeros((3024 // 4, 4032 // 4), np.uint8)
    upright[200:304, 400:504] = 255
    exif, image = Image.Exif(), Image.fromarray(upright)
    image.getexif()[ExifTags.Base.Orientation] = {6: 8}.get(orientation, orientation)
    exif[ExifTags.Base.Orientation] = orientation
    content = saved.picture(np.asarray(ImageOps.exif_transpose(image)), exif=exif)
    for measures in (read(content), read(saved.npy(upright), kind="picture", mass="intensity")):
        assert_allclose(measures[0].mean, bf.Measure.from_image(upright).mean)


@pytest.mark.parametrize(
    "content",
    [
        b"P5\n11\n9\n255\n" + SPOT.astype("u1").tobytes(),
        b"P5 11 9 4095\n" + SPOT.astype(">u2").tobytes(),
        b"P4 11 9\n" + np.packbits(SPOT > 0, axis=1).tobytes(),
        "P2\n11\n9\n99\n" + lines(SPOT.astype(int).reshape(-1, 1)),
        "P1\t11 # width\n 9\n" + lines((SPOT > 0).astype(int)),
    ],
    ids=range(5),
)
def test_a_netpbm_header_may_have_any_white_space(read, content):
    assert_array_equal(read(content)[0].points, [[5, 6]])


@pytest.mark.parametrize(("text", "count"), [("P2\n3\n4\n5\n6\n", 4), ("P1 3 4\nP2 5 6\n", 2)])
def test_a_table_that_starts_like_one_stays_a_table(read, text, count):
    assert len(read(text)[0]) == count


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.tif", tiff(np.ones((5, 5, 4), np.float32), **GREY), "4 bands of float32"),
        ("a.nii", bytes(344) + b"n+1\0" + bytes(99), "Measure.from_grid"),
        ("a.nii.gz", b"\x1f\x8b" + bytes(99), "Measure.from_grid"),
        ("a.jdx", "##TITLE=x\n##XYDATA=(X++(Y..Y))\n1 2 3\n4 5 6\n", "JCAMP-DX"),
        ("a.d2", "2\n2\n0.5 0.5\n1 2\n3 4\n", ".d2 file"),
        ("a.gltf", '{\n "scene": 0,\n "asset": {"version": "2.0"}}', "glTF"),
        ("a.fcs", b"FCS3.1         256    1024", "FCS"),
    ],
    ids=range(7),
)
def test_what_is_not_read_is_refused_by_name(read, name, content, message):
    with pytest.raises(bf.InputError, match=message):
        read(content, name)


def test_slices_point_to_the_way_to_a_volume(read):
    assert "Measure.from_grid" in read(saved.npy(np.stack([SPOT] * 5)), kind="picture").report


def test_parquet_leaves_out_an_index_and_times(read):
    frame = pd.DataFrame({"a": [1.0, 2], "b": [3, 5]}, pd.Index([70, 11], name="plot"))
    more = frame.assign(lap=pd.to_timedelta([1, 2]), q=pd.period_range("2020", periods=2))
    measures = read(written(more.to_parquet))
    assert_array_equal(measures[0].points, frame)
    assert "lap, q" in measures.report
    assert read(written(more.to_parquet), columns=["plot"])[0].mean == [40.5]


def test_parquet_may_have_delta_text_and_bytes(read):
    keys = pa.array([uuid.UUID(int=n).bytes for n in range(3)], pa.binary(16))
    columns = {"site": ["n", "n", "s"], "x": [1, 2, 3], "span": [bytes(12)] * 3, "key": keys}
    table = pa.table(columns | ({"uuid": keys.cast(pa.uuid())} if hasattr(pa, "uuid") else {}))
    options = {"use_dictionary": False, "column_encoding": {"site": "DELTA_BYTE_ARRAY"}}
    measures = read(written(lambda file: pq.write_table(table, file, **options)))
    assert (measures.names, measures.columns) == (("n", "s"), ("x",))


def test_chain_and_draw_are_no_coordinates(read):
    assert read("chain,draw,mu\n0,0,1.5\n0,1,2.5\n").columns == ("mu",)
    assert read("win,draw\n1,0\n0,1\n").columns == ("win", "draw")


@pytest.mark.parametrize("other", [sparse.eye(3).tocsc(), np.array([1j, 2])], ids=range(2))
def test_a_struct_keeps_its_array_beside_a_field_that_is_not_read(read, other):
    measures = read(saved.mat(result={"odd": other, "cloud": CORNERS}))
    assert_array_equal([one.points for one in measures], [CORNERS])
    assert "not used: odd" in measures.report


@pytest.mark.parametrize("save", [saved.obj, saved.off, saved.ply])
def test_points_stay_on_a_concave_face(read, save):
    outline = [(4, 0), (4, 1), (1, 1), (1, 4), (0, 4), (0, 0)]
    content = save([(x, 2 * y, y) for x, y in outline], [range(6)])
    x, _, y = read(content, surface=3000)[0].points.T
    assert np.minimum(x, y).max() <= 1
    assert (x > 1).mean() == pytest.approx(3 / 7, abs=0.03)


def binary_ply(vertex, face, body):
    return (
        "ply\nformat binary_little_endian 1.0\nelement vertex 4\nproperty float x\nproperty float y"
        f"\n{vertex}property float z\n{face}end_header\n"
    ).encode() + body


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.obj", b"# C:\\models\\\n" + saved.obj(CORNERS).replace(b"v 2", b"v \\\n2")),
        ("a.ply", saved.ply(CORNERS, FACES, "binary_little_endian") + b"\n"),
        (
            "a.ply",
            binary_ply(
                "property list uchar short views\n",
                "",
                b"".join(
                    struct.pack(f"<2fB{n}hf", x, y, n, *[7] * n, z)
                    for n, (x, y, z) in enumerate(CORNERS)
                ),
            ),
        ),
        ("a.pts", "4\n" + lines(CORNERS, suffix=" -900 1 2 3")),
        ("a.stl", saved.stl(CORNERS, FACES).replace(b"0 0 1\n", b"-1.#IND00 -1.#IND00 0\n")),
    ],
    ids=range(5),
)
def test_a_mesh_keeps_every_vertex(read, name, content):
    assert_array_equal(read(content, name)[0].points, CORNERS)
    assert len(read(content, name, surface=4)[0]) == 4


def test_triangle_strips_are_a_surface(read):
    square = np.array([[0, 0, 0], [2, 0, 0], [0, 2, 0], [2, 2, 0]], "<f4").tobytes()
    strips = "element tristrips 1\nproperty list int int vertex_indices\n"
    content = binary_ply("", strips, square + struct.pack("<6i", 5, 0, 1, 2, 3, -1))
    assert_allclose(read(content, surface=4000)[0].mean, [1, 1, 0], atol=0.04)
