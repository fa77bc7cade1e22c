from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from baryflow_app.cli import main


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text("# pits\nx,y,mass\n0,0,1\n\n5,5,0\n10,0,3\n")
    Path("b.csv").write_text("y;x\n4;13\n1;0\n")


def written(words):
    assert main(["plan", *words.split(), "-o", "plan.csv"]) == 0
    return pd.read_csv("plan.csv")


@pytest.mark.parametrize("p", [1, 2])
def test_moves_name_the_rows_of_the_files(p, capsys):
    moves = written(f"a.csv b.csv -p {p}")
    assert list(moves) == ["from_row", "to_row", "mass", "distance"]
    np.testing.assert_allclose(moves, [[3, 3, 0.25, 1], [6, 2, 0.5, 5], [6, 3, 0.25, 101**0.5]])
    distance = (moves.mass @ moves.distance**p) ** (1 / p)
    assert f"3 moves from a to b: W{p} = {distance:.10g}" in capsys.readouterr().err


def test_two_groups_of_one_file_keep_their_rows():
    Path("both.csv").write_text("group,x\nu,0\nv,11\nu,10\nv,1\n")
    assert written("both.csv").to_numpy().tolist() == [[2, 5, 0.5, 1], [4, 3, 0.5, 1]]


def test_pixels_are_given_by_their_places():
    Image.fromarray(np.pad(np.uint8([[255]]), ((4, 0), (2, 2)))).save("dot.png")
    moves = written("dot.png b.csv")
    assert list(moves)[:3] == ["from_y", "from_x", "to_row"]
    assert moves.from_x.nunique() == 1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("a.csv", "between two measures, not 1"),
        ("a.csv b.csv -o plan.npz", "must be a .csv"),
        ("a.csv b.csv -o a.csv", "a.csv"),
    ],
)
def test_refusals_name_the_cause_and_write_nothing(words, cause, capsys):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert main(["plan", *words.split()]) == 1
    assert cause in capsys.readouterr().err
    assert before == {path: path.read_bytes() for path in Path().iterdir()}
