"""The study mechanism, the two Gaussian studies and their command."""

import pickle
import re

import numpy as np
import ot
import pandas as pd
import pytest
from scipy import stats

from baryflow.measure.gaussian import Gaussian
from baryflow_app.cli import main
from baryflow_app.studies import gaussians, posterior
from baryflow_app.studies.accuracy import errors
from baryflow_app.studies.runner import run_tasks
from baryflow_app.studies.study import Chart, Study, rows_as_csv, summarize
from baryflow_app.sweep.chart import chart_html

CHART = Chart("k", "k", {"score": "Score"}, series="method", lines=("a",), baselines=("b",))


def test_summary_is_students_interval_for_each_setting():
    scores = [1.0, 2.0, 4.0, 9.0]
    rows = [{"k": 2, "method": "a", "score": score} for score in scores]
    rows += [{"k": None, "method": "b", "score": 3.0}, {"k": 5, "method": "a", "score": np.nan}]

    line, level = summarize(rows, CHART).to_dict("records")

    interval = stats.ttest_1samp(scores, 0).confidence_interval(0.95)
    assert (line["x"], line["mean"], line["count"]) == (2, 4, 4)
    assert (line["low"], line["high"]) == pytest.approx(tuple(interval))
    assert level["mean"] == 3
    assert np.isnan([level["x"], level["low"], level["high"]]).all()


def test_table_has_every_public_column():
    rows = [{"a": 0.1, "_detail": [1]}, {"a": None, "b": "x, y"}]

    assert rows_as_csv(rows) == b'a,b\n0.1,\n,"x, y"\n'


def test_chart_keeps_names_as_text():
    name = "</script><img src=x>"
    chart = Chart("k", "k", {"score": "Score"}, series="method", lines=(name,), facet="data")
    rows = [{"k": 1, "method": name, "data": name, "score": 1.0}]

    assert "<img src=x" not in chart_html(Study(name, name, [], chart), rows)


def test_errors_of_one_point_have_closed_forms():
    truth = Gaussian(np.array([3.0, 4.0]), np.diag([4.0, 7.0]))

    found = errors(np.zeros((1, 2)), truth, seed=0)

    assert found["mean_error"] == pytest.approx(5)
    assert found["covariance_error"] == pytest.approx(np.sqrt(11))
    assert found["w2_error"] == pytest.approx(6, rel=0.04)


def test_w2_error_agrees_with_pot():
    generator = np.random.default_rng(1)
    points = generator.standard_normal((10, 2))
    distances = [
        ot.emd2([], [], ot.dist(points, each)) ** 0.5
        for each in generator.standard_normal((50, 100, 2))
    ]

    found = errors(points, Gaussian(np.zeros(2), np.eye(2)), seed=0)

    assert found["w2_error"] == pytest.approx(np.mean(distances), rel=0.08)


def test_full_plans_are_the_papers_grids_and_extend_the_quick_ones():
    full = posterior.plan(full=True).tasks

    assert len(gaussians.plan(full=True).tasks) == 100
    assert len(full) == 100 * (19 + 1)
    assert list(pickle.loads(pickle.dumps(full[3]))()) == list(posterior.plan().tasks[2]())


def test_gaussian_errors_fall_with_the_support_except_the_means():
    table = pd.DataFrame(run_tasks(gaussians.plan(repetitions=4).tasks, n_jobs=1))
    means = table.groupby("support_size").mean()

    assert list(means.index) == list(range(10, 201, 10))
    assert means.w2_error[10] > means.w2_error[50] > means.w2_error[200]
    assert means.covariance_error[10] > 1.5 * means.covariance_error[200]
    assert np.ptp(means.mean_error) < 1e-9


def test_nuts_rows_carry_their_checks():
    rows = run_tasks(posterior.plan(sampler="nuts", repetitions=1).tasks[:2], n_jobs=1)

    assert [row["subsets"] for row in rows] == [None, 2, 2, 2, 2, 2]
    assert all(row["max_rhat"] < 1.01 and row["min_ess"] >= 400 for row in rows)
    # The posterior's own standard deviation is 0.01.
    assert all(row["mean_error"] < 0.003 for row in rows)


def test_command_writes_a_table_and_an_offline_chart_here(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    assert main(["study", "posterior", "--repetitions", "1", "--jobs", "1"]) == 0

    table = pd.read_csv(tmp_path / "posterior.csv")
    chart = (tmp_path / "posterior.html").read_text(encoding="utf-8")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["posterior.csv", "posterior.html"]
    assert table.method.value_counts().to_dict() == {
        **{f"m = {size}": 6 for size in (10, 25, 50, 100, 200)},
        "Full-data sample": 1,
    }
    by_size = table.dropna().groupby("support_size").w2_error.mean()
    assert by_size.is_monotonic_decreasing
    assert "Bures error of the covariance" in chart
    assert not re.search(r"<(script|link)[^>]*(src|href)=\"http", chart)
    assert "7/7" in capsys.readouterr().err


def test_an_interrupted_command_leaves_the_old_results(tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    (tmp_path / "gaussians.csv").write_text("old")
    monkeypatch.setattr(gaussians, "errors", interrupt)

    assert main(["study", "gaussians", "--jobs", "1", "-o", str(tmp_path)]) == 130
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"gaussians.csv": "old"}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--repetitions", "0"], "repetitions must be"),
        (["--seed", "-1"], "--seed must be"),
        (["--jobs", "0"], "--jobs must be"),
        (["-o", "table.csv"], "takes a folder"),
    ],
)
def test_a_bad_flag_is_one_line(flags, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    assert main(["study", "gaussians", *flags]) == 1

    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())
