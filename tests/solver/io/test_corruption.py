"""A truncated or corrupted file of any kind gives a result or an `InputError`, and nothing else."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from baryflow import InputError
from baryflow.io import Limits, ReadOptions
from baryflow.io.read import read_file
from tests.solver.io import saved
from tests.solver.io.saved import CORNERS, FACES

LIMITS = Limits(pixels=10**5, cells=10**5, unpacked_bytes=10**7)
GREY = (np.eye(9) * np.arange(9) * 30).astype(np.uint8)
TABLE = {"bin": [0, 1, 2], "a": [1, 2.5, 1], "b": [0, 1, 3], "site": list("uuv")}
VARIABLES = {"a": np.eye(3), "b": saved.cell(np.eye(3), "text"), "c": {"p": np.eye(3)}}
PICTURES = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "JPEG2000", "PPM")
FILES = {
    "a.off": saved.off(CORNERS, FACES),
    "a.obj": saved.obj(CORNERS, FACES),
    "text.ply": saved.ply(CORNERS, FACES),
    "binary.ply": saved.ply(CORNERS, FACES, "binary_little_endian"),
    "text.stl": saved.stl(CORNERS, FACES),
    "binary.stl": saved.stl(CORNERS, FACES, binary=True),
    "a.xyz": saved.lines(CORNERS, suffix=" 0 0 1").encode(),
    "a.csv": pd.DataFrame(TABLE).to_csv().encode(),
    "a.xlsx": saved.written(pd.DataFrame(TABLE).to_excel),
    "a.parquet": saved.parquet(TABLE, compression=None),
    "a.npy": saved.npy(np.stack([GREY, GREY]) / 2),
    "a.npz": saved.npz(a=GREY, b=GREY),
    "plain.mat": saved.mat(**VARIABLES),
    "packed.mat": saved.mat(compress=True, **VARIABLES),
    "pages.tif": saved.picture(GREY, "TIFF", save_all=True, append_images=[Image.fromarray(GREY)]),
    "floats.tif": saved.picture(np.float32(GREY), "TIFF", compression="tiff_lzw"),
    **{f"a.{kind}": saved.picture(GREY, kind) for kind in PICTURES},
}
OPTIONS = [
    ReadOptions(),
    ReadOptions(surface=9, mass=["2", "3"]),
    ReadOptions(surface=9, kind="picture", mass="intensity", resolution=4),
]
PATCHES = [b"\xff\xff\xff\x7f", b"\0\0\0\0", b"\x0e", b"9" * 22, b"-", b"\n", b" ", b"nan", b"e300"]


def damaged(content, rng):
    """Cut short, overwritten, or with bytes added or removed."""
    start = rng.integers(len(content))
    patch = rng.bytes(rng.integers(1, 4)) if rng.integers(2) else PATCHES[rng.integers(9)]
    return [
        content[:start],
        content[:start] + patch + content[start + len(patch) :],
        content[:start] + patch[:1] + content[start + 1 :],
        content[:start] + patch + content[start:],
        content[:start] + content[start + len(patch) :],
    ][rng.integers(5)]


@pytest.mark.parametrize("name", FILES)
def test_damage_never_gives_a_traceback(name, trials=60):
    assert read_file(name, FILES[name], OPTIONS[0], LIMITS).measures
    rng = np.random.default_rng(0)
    for trial in range(trials):
        with contextlib.suppress(InputError):
            reading = read_file(name, damaged(FILES[name], rng), OPTIONS[trial % 3], LIMITS)
            assert all(np.isfinite([*m.points.ravel(), *m.masses]).all() for m in reading.measures)
