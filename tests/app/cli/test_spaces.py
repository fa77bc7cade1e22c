"""Spheres, circles and trimming, from files to files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import baryflow as bf
from baryflow_app.cli import main


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("west.csv").write_text("Latitude,Longitude\n0,170\n")
    Path("east.csv").write_text("lon,depth,lat\n-150,33,0\n")
    Path("hours.csv").write_text("group,hour\na,23\nb,3\n")
    Path("dirty.csv").write_text("group,x\n" + "a,0\na,1\na,99\na,2\nb,2\nb,3\nb,4\nb,-70\n")
    Image.fromarray(np.pad(np.full((6, 6), 255, np.uint8), 5)).save("block.png")


def run(words):
    return main([*words.split(), "-q"])


@pytest.mark.parametrize("output", ["out.csv", "out.npz"])
@pytest.mark.parametrize(
    ("words", "space", "expected"),
    [
        ("west.csv east.csv --space sphere", ("sphere", None), [[0, -170]]),
        ("hours.csv --period 24", ("circle", 24), [[1]]),
    ],
)
def test_the_result_keeps_its_space(words, space, expected, output):
    assert run(f"solve {words} -m 1 -o {output}") == 0
    (result,) = bf.read_measures(output)
    assert (result.space, result.period) == space
    np.testing.assert_allclose(result.points, expected, atol=1e-9)
    assert bf.read_measures(output, space="flat")[0].space == "flat"
    assert run(f"solve {words} --start {output} -o again.csv") == 0


def test_distances_and_plans_are_arcs():
    assert run("distances west.csv east.csv --space sphere -o d.csv") == 0
    assert run("plan hours.csv --period 24 -o p.csv") == 0
    assert pd.read_csv("d.csv").east[0] == pytest.approx(40)
    assert pd.read_csv("p.csv").distance.tolist() == [4]


def test_a_table_of_sites_stays_flat_and_suggests_the_sphere():
    read = bf.read_measures("west.csv")
    (suggestion,) = read.suggestions
    assert read[0].space == "flat"
    assert bf.read_measures("west.csv", **suggestion.options)[0].space == "sphere"


def test_the_points_left_out_are_written_with_their_rows():
    assert run("solve dirty.csv -m 3 --trim 0.25 --left-out left.csv -o out.npz") == 0
    assert pd.read_csv("left.csv").to_numpy().tolist() == [["a", 4, 99, 0], ["b", 9, -70, 0]]
    with np.load("out.npz") as saved:
        assert (sorted(saved["points"].ravel().round(9)), saved["trim"]) == ([1, 2, 3], 0.25)


def test_a_trimmed_picture_and_histogram_have_no_dirt():
    dirty = np.array(Image.open("block.png"))
    dirty[:2, :2] = 255
    Image.fromarray(dirty).save("dirty.png")
    assert run("solve dirty.png dirty.png --trim 0.1 -m 36 -o out.png") == 0
    assert not np.array(Image.open("out.png"))[:3, :3].any()
    Path("h.csv").write_text("bin,a,b\n0,9,0\n1,0,0\n2,0,9\n3,0,0\n9,1,1\n")
    assert run("solve h.csv --mass a,b --trim 0.1 --on-bins -o out.csv") == 0
    np.testing.assert_allclose(pd.read_csv("out.csv").mass, [0, 1, 0, 0, 0], atol=1e-9)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("bad.csv --space sphere", "row 3, column 'lat' holds the latitude 95"),
        ("odd.csv", "baryflow_space must be"),
        ("west.csv stated.csv", "west.csv is in a flat space but stated.csv is on a sphere"),
        ("block.png --space sphere", "a picture or a mesh cannot be read as points on a sphere"),
        ("west.csv --period 24", "a point on a circle is one number"),
        ("hours.csv --period -1", "period must be a positive number"),
        ("west.csv --space sphere --lower-bound", "--lower-bound is not supported on a sphere"),
        ("hours.csv --period 24 --on-bins", "--on-bins is not supported on a circle"),
        ("dirty.csv --trim 0.1 --lower-bound", "not supported together with --trim"),
        ("dirty.csv --left-out left.csv", "needs --trim"),
        ("dirty.csv --trim 15", "trim must be a share"),
        ("dirty.csv --trim 0.1 --left-out dirty.csv", "dirty.csv"),
    ],
)
def test_refusals_name_the_cause(words, cause, capsys):
    Path("bad.csv").write_text("lon,lat\n0,0\n10,95\n")
    Path("odd.csv").write_text("x,baryflow_space\n0,torus\n")
    Path("stated.csv").write_text("lat,lon,baryflow_space\n0,0,sphere\n")
    assert run(f"solve {words}") == 1
    assert cause in capsys.readouterr().err
