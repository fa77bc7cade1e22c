import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from baryflow_app.cli import main

CLOUD = np.random.default_rng(0).normal(size=(30, 2))
SHIFTS = np.array([[0, 0], [3, 4], [0, 12]])
EXPECTED = np.linalg.norm(SHIFTS[:, None] - SHIFTS, axis=2)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frames = [pd.DataFrame(CLOUD + shift, columns=["east", "north"]) for shift in SHIFTS]
    frames[0].to_csv("a.csv")
    frames[1][["north", "east"]].to_csv("b.csv", sep=";", decimal=",", index=False)
    np.save("c.npy", frames[2].to_numpy())


def printed(capsys, words):
    assert main(["distances", *words.split()]) == 0
    return pd.read_csv(io.StringIO(capsys.readouterr().out), index_col=0)


def test_it_writes_the_labelled_matrix(capsys):
    assert main(["distances", "a.csv", "b.csv", "c.npy", "-o", "out.csv"]) == 0
    out, err = capsys.readouterr()
    matrix = pd.read_csv("out.csv", index_col=0)
    assert_allclose(matrix, EXPECTED, atol=1e-12)
    assert list(matrix.index) == list(matrix.columns) == ["a", "b", "c"]
    assert not out
    assert "b.csv: 1 measure, 30 points" in err


def test_rows_and_columns_can_be_different_files(capsys):
    matrix = printed(capsys, "a.csv c.npy --to b.csv --jobs 1")
    assert (list(matrix.index), list(matrix.columns)) == (["a", "c"], ["b"])
    assert_allclose(matrix, EXPECTED[[0, 2], 1:2])


def test_it_takes_the_reading_flags_and_the_power(capsys):
    Path("one.csv").write_text("day,x,n,junk\n1,0,1,7\n2,0,3,8\n2,4,1,9\n")
    reading = "one.csv --group day --mass n --columns x"
    assert printed(capsys, reading).iloc[0, 1] == 2
    assert printed(capsys, f"{reading} -p 1").iloc[0, 1] == 1


def test_histograms_are_columns_of_one_table(capsys):
    Path("one.csv").write_text("bin,a,b\n0,1,0\n1,2,0\n4,0,1\n5,0,2\n")
    assert printed(capsys, "one.csv --mass a,b").iloc[0, 1] == pytest.approx(4)


def test_quiet_keeps_the_readers_warnings(capsys):
    Path("one.csv").write_text("measure,latitude,longitude\na,1,179\na,1,-179\nb,2,-179\n")
    assert main(["distances", "one.csv", "-q"]) == 0
    assert "date line" in capsys.readouterr().err


def test_names_stay_text_and_quiet_is_quiet(capsys):
    Path("one.csv").write_text('measure,x\n=1+1,0\n"b,c",1\n')
    assert main(["distances", "one.csv", "-q"]) == 0
    out, err = capsys.readouterr()
    matrix = pd.read_csv(io.StringIO(out), index_col=0)
    assert list(matrix.columns) == list(matrix.index) == ["'=1+1", "b,c"]
    assert not err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("a.csv", "a distance needs two"),
        ("a.csv missing.csv", "missing.csv"),
        ("a.csv b.csv -o out.npz", "must be a .csv"),
        ("a.csv --to b.csv -o b.csv", "would be overwritten"),
        ("a.csv b.csv -o out.csv --jobs 0", "n_jobs must be"),
        ("a.csv b.csv -o nowhere/out.csv", "nowhere"),
    ],
)
def test_bad_input_gives_one_line_and_touches_no_file(capsys, words, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert main(["distances", *words.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_the_flags_of_the_flow_are_not_taken():
    with pytest.raises(SystemExit, match="2"):
        main(["distances", "a.csv", "b.csv", "--refine"])
