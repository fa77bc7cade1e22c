"""Grey level as mass, matrices as pictures, and which part is the shape."""

import struct
import zlib

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import ExifTags, Image

import baryflow as bf
from baryflow.io import LimitError, Limits
from tests.solver.io.saved import lines, mat, npy, npz, picture

ONE_BAR = np.zeros((12, 20), dtype=np.uint8)
ONE_BAR[2:8, 4] = 200
TWO_BARS = ONE_BAR.copy()
TWO_BARS[2:8, 14] = 50
BAR = [[4, y] for y in range(9, 3, -1)]

MATRIX = {"kind": "picture"}
FORMS = {
    "PNG": (picture, {}),
    "dark on light": (lambda a: picture(255 - a), {}),
    "16-bit": (lambda a: picture(a.astype(np.uint16) * 257), {}),
    "ink on nothing": (lambda a: picture(np.dstack([0 * a, a])), {}),
    "GIF": (lambda a: picture(a, "GIF"), {}),
    "BMP": (lambda a: picture(a, "BMP"), {}),
    "WebP": (lambda a: picture(a, "WEBP", lossless=True), {}),
    "TIFF": (lambda a: picture(a, "TIFF", compression="tiff_lzw"), {}),
    "big-endian TIFF": (lambda a: picture(a.astype(">u2"), "TIFF"), {}),
    "TIFF of floats": (lambda a: picture(a * np.float32(1e-9), "TIFF"), {}),
    "JPEG 2000": (lambda a: picture(a, "JPEG2000"), {}),
    "PGM": (lambda a: picture(a, "PPM"), {}),
    "PGM as text": (lambda a: "P2\n# bars\n20 12\n255\n" + lines(a), {}),
    "npy": (npy, MATRIX),
    "npy, dark on light": (lambda a: npy(1 - a / 255), MATRIX),
    "npy in colour": (lambda a: npy(np.dstack([a, a, a])), MATRIX),
    "mat": (lambda a: mat(image=a), MATRIX),
    "text": (lines, MATRIX),
    "pandas": (lambda a: pd.DataFrame(a).to_csv(), MATRIX),
    "pandas without an index": (lambda a: pd.DataFrame(a).to_csv(index=False), MATRIX),
    "R": (lambda a: pd.DataFrame(a).add_prefix("V").to_csv(index=False), MATRIX),
}


@pytest.mark.parametrize("form", FORMS)
def test_grey_level_is_mass_in_any_form(read, form):
    save, options = FORMS[form]
    (one,), (two,) = (read(save(a), mass="intensity", **options) for a in (ONE_BAR, TWO_BARS))
    assert_array_equal(one.points, BAR)
    assert bf.wasserstein(one, two) == pytest.approx(20**0.5, rel=1e-4)
    assert_array_equal(read(save(ONE_BAR), **options)[0].points, BAR)


def test_an_array_takes_grey_level_as_mass():
    light = bf.Measure.from_image(TWO_BARS, mass="intensity")
    dark = bf.Measure.from_image(255 - TWO_BARS, mass="intensity", foreground="dark")
    assert bf.wasserstein(light, BAR) == pytest.approx(20**0.5)
    assert bf.wasserstein(light, dark) == 0
    for image, options, message in [
        (TWO_BARS - 1.0, {"mass": "intensity"}, "-1 at row 0, column 0"),
        (0 * ONE_BAR, {"mass": "intensity"}, "blank"),
        (ONE_BAR, {"mass": "grey"}, "mass must be"),
        (ONE_BAR, {"foreground": "red"}, "foreground must be"),
    ]:
        with pytest.raises(bf.InputError, match=message):
            bf.Measure.from_image(image, **options)


def test_only_a_shaded_picture_is_pointed_to_intensity(read):
    assert not read(picture(ONE_BAR)).suggestions
    assert [s.options for s in read(picture(TWO_BARS)).suggestions] == [{"mass": "intensity"}]


STACK = np.stack([ONE_BAR, TWO_BARS])
PAGES = {"save_all": True, "append_images": [Image.fromarray(TWO_BARS)]}


@pytest.mark.parametrize(
    "content",
    [
        npy(STACK),
        npy(STACK[:, None]),
        npy(STACK[..., None]),
        npz(images=STACK, labels=[1, 2]),
        mat(images=np.dstack(STACK)),
        picture(ONE_BAR, "TIFF", **PAGES),
    ],
    ids=range(6),
)
def test_a_stack_gives_a_measure_for_each_picture(read, content):
    measures = read(content, kind="picture", mass="intensity")
    assert bf.wasserstein(*measures) == pytest.approx(20**0.5, rel=1e-4)


def test_an_animation_gives_its_first_frame_and_says_so(read):
    measures = read(picture(ONE_BAR, "GIF", **PAGES))
    assert_array_equal([measure.points for measure in measures], [BAR])
    assert "first frame" in measures.report


@pytest.mark.parametrize("content", [npy(STACK), npy(ONE_BAR), lines(ONE_BAR)], ids=range(3))
def test_a_matrix_read_as_points_names_the_option(read, content):
    assert "kind option to picture" in read(content).report
    for options in ({"mass": "intensity"}, {"limits": Limits(dimension=9)}):
        with pytest.raises(bf.InputError, match="kind option to picture") as caught:
            read(content, **options)
        assert [each.options for each in caught.value.suggestions] == [MATRIX]


@pytest.mark.parametrize(("save", "options"), [(picture, {}), (npy, MATRIX)])
def test_the_resolution_is_an_option_and_keeps_the_units(read, save, options):
    content = save(np.kron(TWO_BARS, np.ones((10, 10), dtype=np.uint8)))
    options = {**options, "mass": "intensity"}
    assert [s.options for s in read(content, **options).suggestions] == [{"resolution": 200}]
    for resolution, count in [(20, 12), (None, 300), (200, 1200)]:
        (measure,) = read(content, resolution=resolution, **options)
        assert len(measure) == count
        assert_allclose(measure.mean, [64.5, 69.5], rtol=1e-5)
    for limits in (Limits(points=1000), Limits(cells=20_000), Limits(pixels=20_000)):
        with pytest.raises(LimitError):
            read(content, resolution=200, limits=limits, **options)


@pytest.mark.parametrize("seam", [1, 3])
@pytest.mark.parametrize("grey", [100, 128, 160])
def test_tiles_between_grey_seams_are_black_or_white_and_never_both(read, seam, grey):
    tiles = np.kron(255 * (np.indices((4, 4)).sum(axis=0) % 2), np.ones((10, 10))).astype(np.uint8)
    seams = np.arange(40) % 10 < seam
    tiles[seams] = tiles[:, seams] = grey

    def levels(**options):
        x, y = read(picture(tiles), **options)[0].points.T.astype(int)
        return set(tiles[39 - y, x].tolist())

    (other,) = (s for s in read(picture(tiles)).suggestions if "foreground" in s.options)
    assert [levels(), levels(**other.options)] in ([{0}, {255}], [{255}, {0}])


def png(pixels, depth, colour_type, transparent):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    height, width = pixels.shape[:2]
    packed = pixels.astype(">u2") if depth == 16 else pixels[:, ::2] << 4 | pixels[:, 1::2]
    bodies = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, depth, colour_type, 0, 0, 0),
        b"tRNS" + np.array(transparent, ">u2").tobytes(),
        b"IDAT" + zlib.compress(b"".join(b"\0" + row.tobytes() for row in packed)),
        b"IEND",
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, bodies))


def test_a_transparent_colour_counts_at_any_depth(read):
    grey = np.where(TWO_BARS == 0, 60, TWO_BARS).astype(np.uint8)
    expected = read(picture(grey, transparency=60))[0].points
    deep = grey.astype(int) * 256 + 7
    assert len(expected) == 12
    for content in (
        png(deep, 16, 0, [deep[0, 0]]),
        png(np.dstack([deep] * 3), 16, 2, [deep[0, 0]] * 3),
        png(grey // 15, 4, 0, [4]),
    ):
        assert_array_equal(read(content)[0].points, expected)


@pytest.mark.parametrize("kind", ["TIFF", "WEBP"])
def test_other_formats_are_turned_upright_too(read, kind):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    content = picture(np.rot90(ONE_BAR), kind, exif=exif, lossless=True)
    assert_array_equal(read(content)[0].points, BAR)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npy(np.where(ONE_BAR, np.nan, 0)), "row 3, column 5 holds nan"),
        (npy(ONE_BAR - 1.0), "cannot be negative"),
        (npy(np.stack([ONE_BAR, 0 * ONE_BAR])), "picture '2'.*blank"),
        (npy(np.arange(5)), "no matrix"),
        (npy(np.ones((2, 5, 5, 5))), "shape"),
        ("1,,2,3\n4,,5,6\n", "row 1, column 2: the cell is empty"),
    ],
    ids=range(6),
)
def test_a_matrix_that_is_no_picture_is_refused(read, content, message):
    with pytest.raises(bf.InputError, match=message):
        read(content, kind="picture", mass="intensity")
