import io
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import baryflow as bf
from baryflow_app.cli import main, solve

RANDOM = np.random.default_rng(0)
CLOUDS = [RANDOM.normal(size=(30, 2)) + shift for shift in (0, 4, (9, 1))]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frames = [pd.DataFrame(cloud, columns=["east", "north"]) for cloud in CLOUDS]
    frames[0].to_csv("a.csv")
    frames[1][["north", "east"]].to_csv("b.csv", sep=";", decimal=",", index=False)
    np.save("c.npy", CLOUDS[2])


def command(words):
    return main(["solve", "a.csv", "b.csv", "c.npy", *words.split()])


def coarse_to_fine():
    return bf.barycenter(CLOUDS, 12, init=bf.barycenter(CLOUDS, 4))


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("-m 12", lambda: bf.barycenter(CLOUDS, 12)),
        (
            "-m 9 --weights 1,2,5 --step 0.3 --start sample --seed 4",
            lambda: bf.barycenter(
                CLOUDS, 9, weights=[1, 2, 5], step=0.3, init="sample", random_state=4
            ),
        ),
        ("-m 12 --refine", lambda: bf.barycenter(CLOUDS, 12, refine=True)),
        ("-m 12 --median", lambda: bf.median(CLOUDS, 12)),
        ("-m 12 --accelerate", lambda: bf.barycenter(CLOUDS, 12, accelerate=True)),
        ("-m 4,12", coarse_to_fine),
        ("--start b.csv", lambda: bf.barycenter(CLOUDS, init=CLOUDS[1])),
    ],
)
@pytest.mark.parametrize("output", ["out.csv", "out.npz"])
def test_the_output_is_the_librarys_result(words, expected, output):
    assert command(f"{words} -o {output} --history history.csv") == 0
    result, state = bf.read_measures(output), expected()
    assert result.columns == ("east", "north")
    assert_allclose(result[0].points, state.points, atol=1e-12)
    assert pd.read_csv("history.csv")["objective"].iloc[-1] == pytest.approx(state.objective)


def test_particles_go_to_standard_output_and_the_account_to_standard_error(capsys):
    assert main(["solve", "a.csv", "b.csv", "-m", "5", "--columns", "north", "--lower-bound"]) == 0
    out, err = capsys.readouterr()
    lines = [cloud[:, 1] for cloud in CLOUDS[:2]]
    table = pd.read_csv(io.StringIO(out))
    assert list(table) == ["north", "mass"]
    assert_allclose(table["north"], bf.barycenter(lines, 5).points[:, 0])
    assert "b.csv: 1 measure, 30 points in 1-D (north), equal masses" in err
    assert f"Lower bound {bf.lower_bound(lines):.10g} (pairwise): at most" in err
    assert "\r" not in err


@pytest.mark.parametrize("output", ["out.csv", "out.npz"])
def test_free_masses_are_written_and_a_start_keeps_them(output):
    assert command(f"-m 2,5 --free-masses -o {output}") == 0
    state = bf.barycenter(CLOUDS, 5, init=bf.barycenter(CLOUDS, 2), masses="free")
    assert state.masses.max() > 1.1 * state.masses.min()
    assert command(f"--start {output} --free-masses --max-iter 0 -o again.csv") == 0
    for (result,) in map(bf.read_measures, (output, "again.csv")):
        assert_allclose(result.points, state.points, atol=1e-12)
        assert_allclose(result.masses, state.masses, atol=1e-12)


def test_the_lower_bound_is_the_tight_one(capsys):
    assert command("-m 12 --weights 1,2,3 --lower-bound -o out.csv") == 0
    tight = bf.lower_bound(CLOUDS, (1, 2, 3), tight=True)
    assert tight > bf.lower_bound(CLOUDS, (1, 2, 3))
    assert f"Lower bound {tight:.10g} (dual): at most" in capsys.readouterr().err


def test_a_terminal_is_shown_progress(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    command("-m 7 -o out.csv")
    assert "\r7 particles" in capsys.readouterr().err


def test_stopping_early_is_a_warning_even_when_quiet(capsys):
    assert command("-q --max-iter 1 --step 0.1 -o out.csv") == 0
    assert capsys.readouterr().err.startswith("baryflow: warning: still moving")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("missing.csv", "missing.csv: No such file"),
        ("--weights 1,2", "2 values for 3 measures (a, b, c)"),
        ("--step 1.5", "step"),
        ("--columns up", "a.csv: no column is named 'up'"),
        ("--start nowhere", "--start must be kmeans"),
        ("--history b.csv", "would be overwritten"),
        ("--history nowhere/history.csv", "nowhere/history.csv"),
        ("--median --lower-bound", "does not apply"),
    ],
)
def test_bad_input_is_one_line_and_the_old_output_stays(tmp_path, capsys, words, message):
    (tmp_path / "out.csv").write_text("old")
    assert command(f"{words} -o out.csv") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert (tmp_path / "out.csv").read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 4


def test_an_interrupt_leaves_no_output(tmp_path, monkeypatch):
    def interrupt(rows):
        raise KeyboardInterrupt

    monkeypatch.setattr(solve.io, "history_csv", interrupt)
    assert command("-m 5 -o out.csv --history history.csv") == 130
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("locked", [["out"], ["history"], ["out", "history"]])
def test_an_output_that_is_open_elsewhere_loses_neither_file(monkeypatch, capsys, locked):
    def replace(draft, target):
        if target.stem in locked:
            raise PermissionError(13, "Access is denied")
        draft.rename(target)

    monkeypatch.setattr(Path, "replace", replace)
    assert command("-q -m 5 -o out.csv --history history.csv") == 1
    message = capsys.readouterr().err
    assert all(f"{stem}-new.csv" in message for stem in locked)
    out, history = (f"{s}-new.csv" if s in locked else f"{s}.csv" for s in ("out", "history"))
    assert len(pd.read_csv(out)) == 5
    assert "objective" in pd.read_csv(history)


BARS = np.zeros((2, 8, 16))
BARS[0, 2:6, 3] = BARS[1, 2:6, 7] = 1


@pytest.mark.parametrize(
    ("content", "words", "mean"),
    [
        ("bin,a,b\n0,1,0\n1,1,0\n4,0,1\n5,0,1\n", "--mass a,b", [2.5]),
        ('x,"n, all"\n0,1\n4,3\n', "--mass n,all", [3]),
        (BARS, "--kind picture --mass intensity --resolution 8", [4.5, 3.5]),
        ("v 0 0 0\nv 3 0 0\nv 0 3 0\nv 90 0 0\nf 1 2 3\n", "--surface 20000", [1, 1, 0]),
    ],
    ids=["histograms", "a comma in a name", "pictures", "surface"],
)
def test_the_reading_options_have_flags(content, words, mean):
    with Path("input").open("wb") as file:
        file.write(content.encode()) if isinstance(content, str) else np.save(file, content)
    assert main(["solve", "input", "-m", "1", "-o", "out.csv", *words.split()]) == 0
    assert_allclose(bf.read_measures("out.csv")[0].mean, mean, atol=0.02)


def test_the_date_line_is_a_warning_even_when_quiet(capsys):
    Path("sites.csv").write_text("lat,lon\n1.5,179\n2,-179\n")
    assert main(["solve", "sites.csv", "-q", "-m", "1", "-o", "out.csv"]) == 0
    assert capsys.readouterr().err.startswith("baryflow: warning: the sites straddle the date")
