"""Each file reaches its own reader, or is refused by name."""

import gzip
import pickle
import struct
import sys
import zipfile
import zlib
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from baryflow import InputError
from baryflow.io import LimitError, Limits, ReadOptions
from baryflow.io.kinds import applicable_options
from tests.solver.io.saved import cell, mat, obj, parquet, picture, written

POINTS = np.arange(12.0).reshape(6, 2) ** 2
X, Y = POINTS.T


def archive(*names):
    def write(file):
        with zipfile.ZipFile(file, "w") as target:
            for name in names:
                target.writestr(name, "")

    return written(write)


REFUSED = {
    "HDF5": b"\x89HDF\r\n\x1a\n" + bytes(99),
    "MATLAB 7.3": b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM" + bytes(99),
    "pickle": pickle.dumps(POINTS, protocol=2),
    "Python pickle": pickle.dumps([1.5, 2.5], protocol=0),
    "PDF": b"%PDF-1.4\n1 0 obj\n",
    "xls": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99),
    "gzip": gzip.compress(b"1,2"),
    "Word": archive("[Content_Types].xml", "word/document.xml"),
    "zip": archive("points.csv"),
    "binary data": POINTS.tobytes(),
    "binary": np.arange(99, dtype=np.int16).tobytes(),
    "JSON": "[\n[1, 2],\n[3, 4]\n]",
    "SVG": '<?xml version="1.0"?>\n<svg width="4">',
    "PCD": "# .PCD v.7\nVERSION .7\nFIELDS x y z\nSIZE 4 4 4\nDATA ascii\n1 2 3\n",
    "VTK": "# vtk DataFile Version 2.0\nPOINTS 1 float\n1 2 3\n",
    "Matrix Market": "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 5\n",
    "another table or format": "P 1 2\nP 3 4\nfaces follow\n1 2 3 4\n1 2 3 5\n1 2 4 5\n",
}


@pytest.mark.parametrize("name", REFUSED)
def test_another_format_is_refused_by_name_with_a_way_out(read, name):
    with pytest.raises(InputError, match=f"{name}.*(save|unpack)") as caught:
        read(REFUSED[name])
    assert "encoding" not in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "P1 10 20\nP2 30 40\n",
        "BMI,age\n10,20\n30,40\n",
        "PAR1,PAR2\n10,20\n30,40\n",
        "solid liquid\n10 20\n30 40\n",
        "ON OFF\n10 20\n30 40\n",
        "v f\n10 20\n30 40\n",
        "Range,0,100\nOrigin,0,0\n\nx,y\n10,20\n30,40\n10,20\n",
    ],
)
def test_a_table_that_starts_like_another_format_is_a_table(read, text):
    assert_array_equal(read(text)[0].points[:2], [[10, 20], [30, 40]])


def test_the_kind_option_makes_any_text_a_table(read):
    assert read("v 1 2 3\nf 4 5 6\nv 1 2 3\nf 4 5 6\n", kind="table").names == ("v", "f")


def test_each_kind_says_which_options_apply():
    assert "surface" in applicable_options("a", obj([[1, 2, 3]]), ReadOptions())
    assert "resolution" not in applicable_options("a", b"1,2", ReadOptions())
    assert "resolution" in applicable_options("a", b"1,2", ReadOptions(kind="picture"))
    assert applicable_options("a", REFUSED["HDF5"], ReadOptions()) == ()


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (mat(P=POINTS, note="text", count=6, S=sparse.eye(3), z=POINTS * 1j), [POINTS]),
        (mat(compress=True, a=POINTS, b=POINTS[:2].astype(np.int16)), [POINTS, POINTS[:2]]),
        (mat(x=X, y=Y[:, None]), [POINTS]),
        (mat(cloud={"x": X, "y": Y}), [POINTS]),
        (mat(clouds=cell(POINTS, POINTS[:3])), [POINTS, POINTS[:3]]),
        (mat(clouds=np.dstack([POINTS, -POINTS, POINTS])), [POINTS, -POINTS, POINTS]),
        (mat(clouds=np.stack([POINTS, -POINTS])), [POINTS, -POINTS]),
        (mat(X=POINTS, labels=[1, 2] * 3), [POINTS[::2], POINTS[1::2]]),
        (parquet({"x": X, "y": Y, "lp__": X, "id": range(6), "tags": [[1]] * 6}), [POINTS]),
        (parquet(pd.DataFrame({"x": X, "y": Y}, index=[9, 3, 1, 4, 5, 7])), [POINTS]),
        (parquet({"x": map(Decimal, "012"), "day": pd.Timestamp(0)}), [[[0], [1], [2]]]),
        (parquet({"site": list("ababab"), "x": X, "y": Y}), [POINTS[::2], POINTS[1::2]]),
    ],
    ids=range(12),
)
def test_matlab_and_parquet_files_are_read_as_arrays_and_tables_are(read, content, expected):
    for measure, points in zip(read(content), expected, strict=True):
        assert_array_equal(measure.points, points)


def test_what_a_matlab_file_holds_besides_is_used_or_reported(read):
    measures = read(mat(P=POINTS[:2], weights=[1, 3], S=sparse.eye(3), note="text"))
    assert_allclose(measures[0].masses, [0.25, 0.75])
    assert "Variables not used: S, note." in measures.report


def test_a_missing_value_in_parquet_is_named(read):
    with pytest.raises(InputError, match="row 2, column 'x'"):
        read(parquet({"x": pd.array([1, None], dtype="Int64")}))


def test_parquet_names_its_extra(read, monkeypatch):
    content = parquet({"x": X})
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r"\[parquet\]"):
        read(content)


def resized_mat(variable, shape):
    return mat(v=variable).replace(struct.pack("<2i", *shape), struct.pack("<2i", 10**9, 2), 1)


def mat_bomb():
    packed = zlib.compress(struct.pack("<II", 14, 2**32 - 8))
    return mat()[:128] + struct.pack("<II", 15, len(packed)) + packed


def resized(kind, start, size):
    content = picture(np.eye(9, dtype=np.uint8), kind, exif=b"Exif\0\0II*\0\x08\0\0\0\0\0")
    return content[:start] + size + content[start + len(size) :]


@pytest.mark.parametrize(
    ("content", "limits", "unit"),
    [
        (resized_mat(POINTS, (6, 2)), {}, "cells"),
        (resized_mat(cell(X, Y[:3], X[:2]), (1, 3)), {}, "cells"),
        (mat_bomb(), {}, "unpacked"),
        (parquet({"x": np.zeros(10**4)}), {"points": 999}, "points"),
        (parquet({"x": X, "y": Y}), {"columns": 1}, "columns"),
        (parquet({"x": 1, "s": ["a" * 999] * 999}), {"unpacked_bytes": 10**5}, "unpacked"),
        (resized("GIF", 6, b"\xff" * 4), {}, "pixels"),
        (resized("BMP", 18, struct.pack("<2i", 50_000, 50_000)), {}, "pixels"),
        (resized("WEBP", 24, b"\xff\xff\0" * 2), {}, "pixels"),
        (b"P5\n50000 50000\n255\n", {}, "pixels"),
    ],
    ids=range(10),
)
def test_a_size_over_the_limits_is_refused_by_the_header(read, content, limits, unit):
    with pytest.raises(LimitError, match=unit):
        read(content, limits=Limits(**limits))
