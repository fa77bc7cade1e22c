"""Files that would cost gigabytes are refused by name, in a process that has no such memory."""

import io
import json
import struct
import subprocess
import sys
import zipfile
import zlib
from dataclasses import asdict

import numpy as np
import openpyxl
import pytest
from numpy.lib import format as npy
from scipy.io import savemat

from baryflow.io import LimitError, Limits, read_measures
from baryflow_app.runtime.limits import APP_LIMITS

CAPPED_READER = """
import json, pathlib, resource, sys
import openpyxl, psutil, scipy.io
from baryflow import InputError
from baryflow.io import images, meshes, read_measures
from baryflow_app.runtime.limits import APP_LIMITS

cap = psutil.Process().memory_info().vms + 150_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
refusals = {}
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        read_measures(path, limits=APP_LIMITS)
    except InputError as error:
        refusals[path.name] = str(error)
print(json.dumps(refusals))
"""
PLY_HEADER = (
    b"ply\nformat binary_little_endian 1.0\nelement vertex %d\n"
    b"property float x\nproperty float y\nproperty float z\nend_header\n"
)


def png_header(side):
    header = b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 6, 0, 0, 0)
    checked = header + struct.pack(">I", zlib.crc32(header))
    return b"\x89PNG\r\n\x1a\n\0\0\0\x0d" + checked + b"\0\0\0\0IDAT"


def npy_header(*shape):
    file = io.BytesIO()
    npy.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": shape})
    return file.getvalue()


def zeros_in_a_zip(megabytes):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.npy", "w") as member,
    ):
        for _ in range(megabytes):
            member.write(bytes(10**6))
    return file.getvalue()


def zeros_in_a_mat(count):
    savemat(file := io.BytesIO(), {"a": np.zeros((count // 2, 2), "u1")}, do_compression=True)
    return file.getvalue()


def workbook_with_sheet(rows):
    openpyxl.Workbook().save(plain := io.BytesIO())
    file = io.BytesIO()
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            content = source.read(name).replace(b"<sheetData />", b"<sheetData></sheetData>")
            target.writestr(name, content.replace(b"</sheetData>", rows + b"</sheetData>"))
    return file.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the address-space cap")
def test_each_limit_is_named_before_its_memory_is_spent(tmp_path):
    cases = {
        "huge.csv": (b"", "30,000,000 bytes in a file"),
        "huge.png": (png_header(40_000), "65,000,000 pixels"),
        "huge.npy": (npy_header(10**9, 2), "3,000,000 cells"),
        "bomb.npz": (zeros_in_a_zip(160), "100,000,000 bytes once unpacked"),
        "long.csv": (b"1.5\n" * 7_000_000, "200,000 points"),
        "one-line.csv": (b"11," * 9_000_000, "characters in a row"),
        "quoted.csv": (b'"1\n",' * 5_000_000, "characters in a row"),
        "wide.csv": (b"1.5," * 30_000, "20,000 columns"),
        "deep.csv": (b"1.5," * 1_001, "1,000 dimensions"),
        "groups.csv": (b"group,x\n" + b"".join(b"g%d,1\n" % n for n in range(201)), "200 measures"),
        "wide.xlsx": (workbook_with_sheet(b"<row>" + b"<c/>" * 2_000_000 + b"</row>"), "columns"),
        "huge.ply": (PLY_HEADER % 10**9, "200,000 points"),
        "huge.off": (b"OFF\n1000000000 1 0\n", "200,000 points"),
        "long.obj": (b"v 1 2 3\n" * 3_000_000, "200,000 points"),
        "huge.stl": (bytes(80) + struct.pack("<I", 10**9) + bytes(50), "3,000,000 cells"),
        "huge.pgm": (b"P5\n40000 40000\n255\n\0", "65,000,000 pixels"),
        "bomb.mat": (zeros_in_a_mat(4_000_000), "3,000,000 cells"),
    }
    for name, (content, _) in cases.items():
        (tmp_path / name).write_bytes(content)
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(10**9)
    command = [sys.executable, "-c", CAPPED_READER, tmp_path]
    refusals = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    for name, (_, limit) in cases.items():
        assert "over the limit of" in refusals[name]
        assert limit in refusals[name]


def test_the_librarys_limits_are_wider_than_the_apps():
    assert all(limit > getattr(APP_LIMITS, name) for name, limit in asdict(Limits()).items())


def test_points_are_counted_over_all_files(tmp_path):
    np.save(path := tmp_path / "a.npy", np.zeros(6))
    assert len(read_measures([path, path], limits=Limits(points=12))) == 2
    with pytest.raises(LimitError, match="11 points"):
        read_measures([path, path], limits=Limits(points=11))
