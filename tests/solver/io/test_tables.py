import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from baryflow import InputError
from baryflow.io import read_measures
from tests.solver.io.saved import workbook

POINTS = [[1.5, -2.25], [1234.5, 0.125], [3.0, 4.0]]
MASSES = [0.125, 0.25, 0.625]
BODY = "1.5,-2.25,1\n1234.5,0.125,2\n3,4,5\n"
CLEAN = "x,y,mass\n" + BODY
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SPACED = CLEAN.replace(",", " ")


ROWS = [["x", "y", "mass"], [1.5, -2.25, 1], [1234.5, 0.125, 2], [3, 4, 5]]
SAME_AS_CLEAN = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": SPACED,
    "aligned": "   x    y  mass\n 1.5 \t-2.25   1\n1234.5 0.125 2\n  3 4 5  \n",
    "padded": CLEAN.replace(",", " , "),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "quoted decimal commas": '"' + GERMAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "German thousands": GERMAN.replace("1234,5", "1.234,5"),
    "French thousands": GERMAN.replace("1234,5", "1\u202f234,5"),
    "typographic minus": CLEAN.replace("-", "−"),
    "exponents": CLEAN.replace("1234.5", "1.2345E+03").replace("0.125", "1.25D-01"),
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without BOM": CLEAN.encode("utf-16-be"),
    "Windows-1252": ("Größe – März\n" + CLEAN).encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "Excel's hint": "sep=;\n" + GERMAN,
    "upper case": CLEAN.upper(),
    "weight": CLEAN.replace("mass", "Weight"),
    "unit in the name": SPACED.replace("mass", "mass (kg)"),
    "row of units": "x,y,mass\ncm,cm,kg\n" + BODY,
    "title": "Survey\n\n" + CLEAN,
    "padded title": "Survey,,\n,,\n" + CLEAN,
    "title with commas": "Survey, second site, March 2024\n" + GERMAN,
    "title as wide as the table": "Survey of birds\n" + SPACED,
    "metadata": "Year,2024\nAuthor,Jo\n" + CLEAN,
    "count of points": "3\n" + SPACED,
    "comments": "# made by hand\n" + CLEAN + "#end\n",
    "numpy.savetxt": "# " + CLEAN,
    "gnuplot": "#" + SPACED,
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n\n,,\n  \n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separators below the header": "x,y,mass\n" + BODY.replace("\n", ",\n"),
    "margin": "," + CLEAN.strip().replace("\n", "\n,"),
    "pandas index": ",x,y,mass\n0,1.5,-2.25,1\n1,1234.5,0.125,2\n7,3,4,5\n",
    "pandas index twice": ",Unnamed: 0,x,y,mass\n0,0,1.5,-2.25,1\n1,1,1234.5,0.125,2\n2,2,3,4,5",
    "R write.csv": '"","x","y","mass"\n"1",1.5,-2.25,1\n"2",1234.5,0.125,2\n"3",3,4,5\n',
    "R write.table": '"x" "y" "mass"\n"1" 1.5 -2.25 1\n"5" 1234.5 0.125 2\n"3" 3 4 5\n',
    "free text": 'x,y,mass,n\n1.5,-2.25,1,12 Elm St 90210\n1234.5,0.125,2,"a,\nb"\n3,4,5,\n',
    "xlsx": workbook(data=ROWS),
    "xlsx with title and margin": workbook(data=[["Survey"], [], *([None, *r] for r in ROWS)]),
    "xlsx after a cover sheet": workbook(about=[["Survey"]], data=ROWS),
    "xlsx with numbers as text": workbook(data=[r.split(";") for r in GERMAN.splitlines()]),
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_a_file_as_people_save_it_equals_the_clean_one(read, form):
    measures = read(SAME_AS_CLEAN[form])
    assert len(measures) == 1
    assert_array_equal(measures[0].points, POINTS)
    assert_allclose(measures[0].masses, MASSES)
    assert [name.lower() for name in measures.columns] == ["x", "y"]


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("1.5,2\n3,4.5\n", [[1.5, 2], [3, 4.5]]),
        ("1,5;2,5\n3,5;4\n", [[1.5, 2.5], [3.5, 4]]),
        ("1,5 2,5\n3,5 4,5\n", [[1.5, 2.5], [3.5, 4.5]]),
        ("10 200\n30 400\n", [[10, 200], [30, 400]]),
        ("1, 5\n2, 6\n", [[1, 5], [2, 6]]),
        ("Run 5 of the test\n1.5 2\n3 4\n", [[1.5, 2], [3, 4]]),
        ("Survey\n1.5,2\n3,4\n", [[1.5, 2], [3, 4]]),
        ("Survey, site B, March\n1,5;2,5\n3,5;4,5\n", [[1.5, 2.5], [3.5, 4.5]]),
        ("1.5\n2\n", [[1.5], [2]]),
        ("Body length\n1.5\n2\n", [[1.5], [2]]),
        ("x\n1,5\n2,25\n", [[1.5], [2.25]]),
        ('"1,5"\n"2,25"\n', [[1.5], [2.25]]),
        ("a,b\n1,5\n2,25\n", [[1, 5], [2, 25]]),
        ("7,8.5\n", [[7, 8.5]]),
        (",0,1\n0,1.5,2.5\n1,3.5,4.5\n", [[1.5, 2.5], [3.5, 4.5]]),
        ("0,1,mass\n1.5,2.5,1\n3.5,4.5,1\n", [[1.5, 2.5], [3.5, 4.5]]),
        ("0;1\n2;3\n4;5\n", [[0, 1], [2, 3], [4, 5]]),
        ("x,y\n,\n1,2\n", [[1, 2]]),
        ("group,1.5,2\ncontrol,3,4\n", [[1.5, 2], [3, 4]]),
        ("0,5 100,0\n", [[0.5, 100]]),
        ("Notes from the field\n1;0\n2;5\n", [[1, 0], [2, 5]]),
        ('"a" "b"\n"1" 0.5 7\n"2" 1.5 8\n', [[0.5, 7], [1.5, 8]]),
        ("#,x\n1,5.5\n2,6.5\n", [[5.5], [6.5]]),
    ],
)
def test_tables_without_the_usual_header(read, text, points):
    assert_array_equal(read(text)[0].points, points)


@pytest.mark.parametrize("name", ["measure", "Group", "LABEL", "class", "subset", "species"])
def test_a_column_of_names_splits_the_rows(read, name):
    measures = read(f"x,{name},weight\n1,b,1\n2,a,1\n3,b,3\n4,a,1\n")
    assert measures.names == ("b", "a")
    assert_array_equal(measures[0].points, [[1], [3]])
    assert_allclose(measures[0].masses, [0.25, 0.75])
    assert f"2 measures by {name}, 4 points in 1-D (x), masses from weight" in measures.report


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("class,x\n7,0.5\n2,1.5\n7,2.5\n", ("7", "2")),
        ("a,0.5\nb,1.5\na,2.5\nb,3.5\n", ("a", "b")),
        ("group,x\n#1,0.5\n#2,1.5\n#1,2.5\n", ("#1", "#2")),
        ("group,x\nSite 1,5\nSite 2,6\n", ("Site 1", "Site 2")),
        ("group,label,x\na,1,0.5\nb,1,1.5\n", ("a", "b")),
        ("name,x\nann,0.5\nbob,1.5\ncy,2.5\n", ("cloud",)),
    ],
)
def test_names_are_never_coordinates(read, text, names):
    measures = read(text)
    assert (measures.names, len(measures.columns)) == (names, 1)


def test_overrides_replace_what_was_inferred(read):
    text = "id,height,weight,class,n\n1,170,60,a,1\n2,180,80,b,3\n3,175,70,b,0\n"
    assert "'t' counts the rows" in read(text.replace("id", "t")).report
    (measure,) = read(text, columns=["WEIGHT", "column 2"], mass="n", group=False)
    assert_array_equal(measure.points[:2], [[60, 170], [80, 180]])
    assert_allclose(measure.masses[:2], [0.25, 0.75])
    assert read(text, mass=False).columns == ("height", "weight", "n")
    assert read("class,x\nA,1.5\na,2\n", group="class").names == ("A", "a")
    assert read("2019,2020\n1.5,2\n", header=1).columns == ("2019", "2020")
    assert read("长度\n1\n".encode("gbk"), encoding="gbk").columns == ("长度",)
    assert len(read(workbook(a=ROWS, b=ROWS[:2]), sheet="B")[0]) == 1


def test_what_is_skipped_is_reported(read):
    report = read("Survey\n,x,note\n0,1.5,a\n\n1,2.5,b\n# end\n").report
    for fact in ("commas", "from 'Survey'", "1 empty row", "1 comment", "index", "Not used: note"):
        assert fact in report


def test_files_are_matched_by_name(tmp_path):
    files = {"a": "x,y\n1.5,2\n", "b": "Y,X\n2,1.5\n", "c": "1.5,2\n", "d": "u,v\n1.5,2\n"}
    for name, text in {**files, "e": "x,y,z\n1.5,2,3\n"}.items():
        (tmp_path / name).write_text(text)
    measures = read_measures([tmp_path / name for name in "cab"])
    assert measures.names == ("c", "a", "b")
    assert [measure.points.tolist() for measure in measures] == [[[1.5, 2]]] * 3
    with pytest.raises(InputError, match=r"columns x, y but .*d has u, v.*match option"):
        read_measures([tmp_path / "a", tmp_path / "d"])
    assert len(read_measures([tmp_path / "a", tmp_path / "d"], match="position")) == 2
    with pytest.raises(InputError, match=r"a is 2-D \(x, y\) but .*e is 3-D"):
        read_measures([tmp_path / "a", tmp_path / "e"])
    with pytest.raises(InputError, match="absent: No such file"):
        read_measures(tmp_path / "absent")


@pytest.mark.parametrize("warm_up", ["", "-9,0.1,inf,99,99\n-9,0.1,nan,98,98\n"])
def test_stan_output_gives_the_draws_alone(read, warm_up):
    measures = read(
        "# stan_version_major = 2\n#   num_samples = 2 (Default)\n"
        f"lp__,accept_stat__,energy__,beta.1,sigma\n{warm_up}"
        "# Adaptation terminated\n# Diagonal elements of inverse mass matrix:\n# 0.5, 0.25\n"
        "-7.1,0.9,7.5,0.25,1.5\n-6.8,1,7.2,0.5,1.25\n# \n#  Elapsed Time: 0.005 seconds\n"
    )
    assert measures.columns == ("beta.1", "sigma")
    assert_array_equal(measures[0].points, [[0.25, 1.5], [0.5, 1.25]])


@pytest.mark.parametrize("bad", ["", "NA", "nan", "inf", "abc", "#N/A", "1e999", "1_0", "5%", "1²"])
@pytest.mark.parametrize("row", [0, 1, 399])
@pytest.mark.parametrize("header", ["", "x,y\n"])
def test_a_bad_cell_is_named_by_file_row_and_column(read, bad, row, header):
    lines = [f"{i}.5,2.5" for i in range(400)]
    lines[row] = f"{bad},2.5"
    column = "'x'" if header else "1"
    with pytest.raises(
        InputError, match=f"cloud.csv: row {row + 1 + bool(header)}, column {column}"
    ):
        read(header + "\n".join(lines))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,5\n2,25\n", "'1,5' could be one number or two: set the decimal option"),
        ("Heights\n1,5\n2\n3,5\n", "could be one number or two"),
        ("x;y\n1.234;5\n2.500;6\n", "'1.234' could be 1.234 or 1234"),
        ('x,y\n"1,234",5\n', "'1,234' could be 1234 or 1.234"),
        ("x;y\n1,5;2\n2.5;3\n", "row 3, column 'x'.*decimal mark"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "2 names but the rows below have 4 cells"),
        ("0,1\n1.5,2.5\n3.5,4.5\n", "row 1 could be a point or the column numbers of pandas"),
        ("a,b\nfoo,bar\n1.5,2\n", "rows 1 and 2 could both be the header"),
        ("x,y\nNA,NA\n1.5,2\n", "row 2, column 'x': 'NA'"),
        ("NA\n1.5\n2\n", "row 1, column 1: 'NA'"),
        ('x\n1.5\n""\n2\n', "row 3, column 'x': the cell is empty"),
        ('x\n""\n1.5\n2\n', "row 2, column 'x': the cell is empty"),
        ("x,y\n1.5,\n2.5,3\n", "row 2, column 'y': the cell is empty"),
        ("x,y\n1.5,NA\n2.5,NA\n", "row 2, column 'y'"),
        ("x,y\n1.5,a\n2.5,a\n3.5,7\n", "row 2, column 'y'"),
        ("x,y\n1.5,5%\n2.5,5%\n", "'5%' is not a number"),
        ("x,y\n1.5,2 cm\n2.5,3 cm\n", "'2 cm' is not a number"),
        ("x y z\n1.5 2 3\n4 5\n6 7 8\n", "row 3, column 3"),
        ("x,y\n1.5,2\n3,4,5\n6,7\n", "row 3, column 3"),
        ("x,y\n1.5,2\nx,y\n3,4\n", "row 3, column 'x'"),
        ("x,,z\n1.5,2,3\n", "column 2 has numbers but no name"),
        ("x,X\n1.5,2\n", "several columns are named 'x'"),
        ("n,x\na,1.5\nb,2\nTotal,3.5\n", "row 4, column 'n'.*summary"),
        ("x,mass\n1.5,1\n2.5,-1\n", "row 3, column 'mass': the mass is negative"),
        ("x,mass\n1.5,\n2.5,\n", "row 2, column 'mass': the cell is empty"),
        ("x,mass,group\n1.5,1,a\n2.5,0,b\n", "all masses are zero for 'b'"),
        ("group,x\na,1.5\n,2.5\n", "row 3, column 'group': the measure's name is empty"),
        ("x,s,t\n1,a,u\n2,a,v\n3,b,u\n4,b,v\n", "any of s, t: set the group option"),
        ('x,y\n1.5,"2\n3,4\n', "row 2 has an unmatched quote"),
        ("group,x\nnorth,1.5\nNorth.,2\n", "'north' and 'North.' could be one measure or two"),
        ("s,x\nnorth,1.5\nNorth,2\nsouth,3\nsouth,4\n", "could be one measure or two"),
        ("size\nabout 1.5\n2.5\n3\n", "row 2, column 'size'"),
        ("длина\n1.5\n".encode("cp1251"), "row 1.*set the encoding option"),
        ("x,n\n1.5,é\n".encode() + b"2,\xe9\n", "neither all UTF-8"),
        ("[[1.5 2.5 3.5]\n [3.5 4.5 5.5]]\n", "row 1, column 1"),
        ("1.5 2.5 3.5;\n4.5 5.5 6.5;\n", "row 1, column 3"),
        ("x,y\n1/2,1.5\n3/4,2\n", "row 2, column 'x': '1/2'"),
        ("x\ty\n1\t\n2\t3\n", "row 2, column 'y': the cell is empty"),
        ("x\ty\n1\t\n2\t\n", "row 2, column 'y': the cell is empty"),
        ("group,x\n1,0.5\n1.0,2\n", "could be one measure or two"),
        ("Survey\n1;0.5\n2;5\n", "row 1 could be a title, or the names"),
        ("My data\n7 0.5 1\n3 5 1\n", "row 1 could be a title, or the names"),
        ("x,y\n", "no rows of numbers"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx"),
        (bytes(range(100)), "binary data"),
        (workbook(a=ROWS, b=ROWS), r"several sheets hold numbers \(a, b\)"),
        (workbook(a=[*ROWS, [1, None, 3]]), "row 5, column 'y': the cell is empty"),
        (workbook(a=[["x"], ["0,5"], [1.234]]), "row 3.*decimal mark"),
        (workbook(a=ROWS)[:-40], "not a readable"),
    ],
    ids=lambda value: "binary" if isinstance(value, bytes) else None,
)
def test_what_cannot_be_read_for_certain_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_an_ambiguous_comma_is_settled_by_either_option(read):
    assert read("1,5\n2,25\n", decimal="comma")[0].points.tolist() == [[1.5], [2.25]]
    assert read("1,5\n2,25\n", separator="comma")[0].points.tolist() == [[1, 5], [2, 25]]
    assert read("1,5\n2,25\n", decimal=".")[0].points.tolist() == [[1, 5], [2, 25]]


@pytest.mark.parametrize(
    "options",
    [
        {"columns": [0]},
        {"columns": ["w"]},
        {"columns": ["x"], "mass": "x"},
        {"header": -1},
        {"header": 99},
        {"separator": "::"},
        {"encoding": "rot13"},
        {"match": "order"},
    ],
)
def test_bad_options_are_refused(read, options):
    with pytest.raises(InputError):
        read(CLEAN, **options)


@pytest.mark.parametrize("columns", [None, ["a", "b", "c"]])
def test_what_pandas_and_numpy_really_write(tmp_path, columns):
    points = np.random.default_rng(0).normal(size=(20, 3))
    frame = pd.DataFrame(points, columns=columns)
    frame.to_csv(tmp_path / "a.csv")
    frame.to_csv(tmp_path / "b.csv", sep=";", decimal=",")
    frame.to_excel(tmp_path / "c.xlsx")
    np.savetxt(tmp_path / "d.txt", points)
    for measure in read_measures(sorted(tmp_path.iterdir())):
        assert_allclose(measure.points, points, rtol=1e-14)
