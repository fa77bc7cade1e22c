import os
from pathlib import Path

import numpy as np
import pytest

from baryflow_app.cli import main


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("run [1]").mkdir()
    for name, place in (("b", 3), ("a", 0), ("c", 9)):
        Path(f"run [1]/{name}.csv").write_text(f"x\n{place}\n")


def test_a_pattern_that_the_shell_left_is_expanded_in_order():
    assert main(["solve", "run [1]/*.csv", "--weights=0,1,2", "-m1", "-o", "out.csv"]) == 0
    np.testing.assert_allclose(np.loadtxt("out.csv", delimiter=",", skiprows=1), [7, 1])
    assert main(["distances", "out.csv", "--to", "run [1]/?.csv", "-o", "far.csv"]) == 0
    distances = np.loadtxt("far.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3))
    np.testing.assert_allclose(distances, [7, 4, 2])


def test_a_pattern_that_matches_nothing_is_named(capsys):
    assert main(["solve", "*.png"]) == 1
    assert "*.png" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["solve", "distances"])
def test_an_input_is_not_overwritten_under_another_of_its_names(command, capsys):
    os.link("run [1]/a.csv", "run [1]/A.CSV")  # As a file system that ignores case would have it.
    assert main([command, "run [1]/*.csv", "-o", "run [1]/A.CSV"]) == 1
    assert "would be overwritten" in capsys.readouterr().err


def test_on_a_mac_two_outputs_must_differ_by_more_than_case(monkeypatch, capsys):
    monkeypatch.setattr("sys.platform", "darwin")
    assert main(["solve", "run [1]/a.csv", "-o", "out.csv", "--history", "Out.csv"]) == 1
    assert "would be overwritten" in capsys.readouterr().err
