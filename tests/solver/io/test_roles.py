"""Histograms, identifiers, and the other readings that a report or an error proposes."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import baryflow as bf
from baryflow.io import LimitError, Limits, ReadOptions, measure_csv
from tests.solver.io.saved import lines, npy, parquet, workbook

ROWS = [["x", "y", "mass"], [1.5, -2.25, 1], [3, 4, 5]]
BINS, A, B = range(7), [1, 2, 1, 0, 0, 0, 0], [0, 0, 0, 0, 1, 2, 1]
COUNTS = np.column_stack([BINS, A, B])


@pytest.fixture
def files(tmp_path):
    def save(*texts):
        for number, text in enumerate(texts):
            (tmp_path / f"{number}.csv").write_text(text)
        return sorted(tmp_path.iterdir())

    return save


def test_files_of_counts_are_pointed_to_the_mass_option(files):
    paths = files(*("bin count\n" + lines(COUNTS[:, [0, i]]) for i in (1, 2)))
    as_points = bf.read_measures(paths)
    assert "set the mass option" in as_points.report
    assert as_points.bins is None
    (suggestion,) = as_points.suggestions
    histograms = bf.read_measures(paths, **suggestion.options)
    assert bf.wasserstein(*histograms) == pytest.approx(4)
    assert_array_equal(histograms.bins, BINS)
    assert not histograms.suggestions


@pytest.mark.parametrize(
    ("content", "mass", "first_bin"),
    [
        ("bin a b\n" + lines(COUNTS), ["a", "b"], 0),
        ("nm a b c\n" + lines(COUNTS + np.array([400, 0, 0]), suffix=" 1"), ["a", "b"], 400),
        ('"" a b\n' + lines(COUNTS + np.array([5, 0, 0])), ["a", "b"], 5),
        ("a b\n" + lines(COUNTS[:, 1:]), ["a", "b"], 0),
        (npy(COUNTS), ["2", "3"], 0),
        (parquet({"bin": BINS, "a": A, "b": B}), ["A", "B"], 0),
    ],
    ids=["bins", "a third spectrum", "bins as the index", "no bins", "npy", "Parquet"],
)
def test_columns_of_masses_are_histograms_on_shared_bins(read, content, mass, first_bin):
    measures = read(content, mass=mass)
    assert_array_equal(measures.files[0].bins, first_bin + np.arange(7))
    assert_allclose([measure.masses for measure in measures], np.array([A, B]) / 4)
    assert bf.barycenter(measures, 4).objective == pytest.approx(4)


def test_columns_of_masses_may_share_points_of_any_dimension_and_groups(read):
    measures = read("group,x,y,a,b\nu,0,1,1,0\nu,2,3,1,1\nv,4,5,1,1\n", mass=["a", "b"])
    assert measures.names == ("u a", "u b", "v a", "v b")
    assert_allclose([measure.mean for measure in measures], [[1, 2], [2, 3], [4, 5], [4, 5]])
    assert measures.bins is None


def test_each_histogram_counts_against_the_limits(read):
    for limits in (Limits(points=13), Limits(measures=1)):
        with pytest.raises(LimitError):
            read("bin a b\n" + lines(COUNTS), mass=["a", "b"], limits=limits)


@pytest.mark.parametrize("name", ["id", "ID", "site_id", "PointID", "Index", "No."])
def test_an_identifier_is_left_out_reported_and_can_come_back(files, name):
    paths = files(*(f"{name},x,y\n{n}001,0.5,1\n{n}003,2,3\n{n}002,4,9\n" for n in (1, 2)))
    measures = bf.read_measures(paths)
    assert bf.barycenter(measures, 3).objective == 0
    assert f"identifier: {name}" in measures.report
    assert bf.read_measures(paths, **measures.suggestions[0].options).columns == (name, "x", "y")


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("group,id,x\na,1,5.5\nb,1,6\na,2,7\nb,2,8\n", ("x",)),
        ("id,x\n1,5.5\n1,6\n", ("id", "x")),
        ("index,x\n1.33,5\n1.5,6\n", ("index", "x")),
        ("acid,grid\n1,5\n2,6\n3,8.5\n", ("acid", "grid")),
        ("id\n1\n2\n", ("id",)),
    ],
)
def test_an_identifier_needs_both_the_name_and_the_values(read, text, columns):
    assert read(text).columns == columns


def test_an_exported_coordinate_is_not_taken_for_an_identifier(read):
    points = [[1, 0.5], [2, 0.25]]
    assert_array_equal(read(measure_csv(points, ["id", "x"]))[0].points, points)


@pytest.mark.parametrize(
    ("longitudes", "line"),
    [
        ([[179, -179]], "the date line"),
        ([[179, 178], [-179, -178]], "the date line"),
        ([[1, 359]], "longitude 0"),
        ([[-1, 1]], None),
    ],
)
def test_degrees_are_reported_as_flat(files, longitudes, line):
    texts = ("Latitude longitude\n" + lines([10.5, each] for each in row) for row in longitudes)
    report = bf.read_measures(files(*texts)).report
    assert "treated as flat" in report
    assert f"straddle {line}" in report if line else "straddle" not in report


def test_a_formula_without_a_saved_value_is_named(read):
    for rows in ([*ROWS, [1, "=A2*2", 3]], [["x", "y"], ["=1", "=2"]], [["a", "b"], [1, "=2"]]):
        with pytest.raises(bf.InputError, match=f"row {len(rows)}, .*formula has no saved value"):
            read(workbook(a=rows))
    assert len(read(workbook(a=[*ROWS[:2], [1, 2, "=3"]]), columns=["x"], mass=False)[0]) == 2


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("1,5\n2,25\n", "decimal"),
        ("x;y\n1.234;5\n2.500;6\n", "decimal"),
        ("0,1\n1.5,2.5\n3.5,4.5\n", "header"),
        ("a,b\nfoo,bar\n1.5,2\n", "header"),
        ("Survey\n1;0.5\n2;5\n", "header"),
        ("x,,z\n1.5,2,3\n", "columns"),
        ("x,y\n1.5,a\n2.5,a\n3.5,7\n", "columns"),
        ("x,s,t\n1,a,u\n2,a,v\n3,b,u\n4,b,v\n", "group"),
        ("x,site\n1,a\n2,a\n3,\n4,b\n5,b\n", "group"),
        ("group,x\nnorth,1.5\nNorth,2\n", "group"),
        ("длина\n1.5\n".encode("cp1251"), "encoding"),
        ("1 2\n3 4\nx y z\n1.5 2 3\n4 5 6\n7 8 9\n", "kind"),
        (workbook(a=ROWS, b=ROWS), "sheet"),
    ],
    ids=range(13),
)
def test_an_error_that_names_an_option_offers_choices_that_work(read, content, option):
    with pytest.raises(bf.InputError, match=f"{option} option") as caught:
        read(content)
    error = pickle.loads(pickle.dumps(caught.value))
    assert option in error.suggestions[0].options
    for suggestion in error.suggestions:
        assert suggestion.reason in str(error)
        assert suggestion.apply(ReadOptions()) == ReadOptions(**suggestion.options)
        if suggestion.label not in ("Chinese", "Japanese"):
            assert read(content, **suggestion.options)


@pytest.mark.parametrize("other", ["u,v\n1.5,2\n", "x,y,z\n1.5,2,3\n"])
def test_files_that_do_not_fit_together_offer_a_way(files, other):
    paths = files("x,y\n1.5,2\n", other)
    with pytest.raises(bf.InputError) as caught:
        bf.read_measures(paths)
    assert bf.wasserstein(*bf.read_measures(paths, **caught.value.suggestions[0].options)) == 0


def test_an_ordinary_cloud_gets_no_suggestion(read):
    assert not read("x y z\n" + lines(np.random.default_rng(0).random((30, 3)))).suggestions
