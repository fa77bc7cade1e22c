"""Any file gives the right measures or our own error."""

import contextlib

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from baryflow import InputError
from baryflow.io import Limits
from baryflow.io.options import ReadOptions
from baryflow.io.read import read_file

seeded = settings(max_examples=150, derandomize=True, deadline=None, database=None)
LIMITS = Limits(pixels=10**6, cells=10**5, unpacked_bytes=10**7)
NUMBERS = st.one_of(
    st.integers(-2000, 2000),
    st.floats(-1e6, 1e6),
    st.integers(-(10**5), 10**5).map(lambda n: n / 1000),
)


def read(content, **options):
    return read_file("fuzz", content, ReadOptions(**options), LIMITS)


@st.composite
def saved_tables(draw):
    """Points, masses and labels; a file that holds them; and the options that describe it."""
    dimension, count = draw(st.integers(1, 3)), draw(st.integers(1, 6))
    points = [[draw(NUMBERS) for _ in range(dimension)] for _ in range(count)]
    separator = draw(st.sampled_from([",", ";", "\t", " "]))
    decimal = "." if separator == "," else draw(st.sampled_from(".,"))
    rows = [[str(value).replace(".", decimal) for value in point] for point in points]
    masses, labels, header = [1] * count, [""] * count, draw(st.booleans())
    if header:
        names = list(draw(st.sampled_from(["xyz", ["Größe", "b", "c"]])))[:dimension]
        if draw(st.booleans()):
            masses = [draw(st.integers(1, 9)) for _ in rows]
            names, rows = (
                [*names, "Mass"],
                [[*r, str(m)] for r, m in zip(rows, masses, strict=True)],
            )
        if draw(st.booleans()):
            labels = [draw(st.sampled_from(["a", "é", "7"])) for _ in rows]
            names, rows = ["group", *names], [[n, *r] for n, r in zip(labels, rows, strict=True)]
        if draw(st.booleans()):
            names, rows = ['""', *names], [[str(i), *row] for i, row in enumerate(rows)]
        rows = [names, *rows]
    trailing = draw(st.sampled_from(["", separator]))
    lines = [separator.join(row) + trailing for row in rows]
    lines.insert(draw(st.integers(0, len(lines))), "")
    lines[:0] = draw(st.sampled_from([[], ["Notes from the field"], ["# exported on day 5"]]))
    text = draw(st.sampled_from(["\n", "\r\n"])).join(lines)
    content = text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    number = lines.index(separator.join(rows[0]) + trailing) + 1 if header else 0
    options = {"separator": separator, "decimal": decimal, "header": number}
    return np.array(points, float), np.array(masses), np.array(labels), content, options


@seeded
@given(saved_tables())
def test_a_table_is_read_rightly_or_asks_for_an_option_that_settles_it(case):
    points, masses, labels, content, options = case
    try:
        reading = read(content)
    except InputError as error:
        assert " option" in str(error)
        reading = read(content, **options)
    for label, measure in zip(dict.fromkeys(labels), reading.measures, strict=True):
        rows = labels == label
        assert_array_equal(measure.points, points[rows])
        assert_allclose(measure.masses, masses[rows] / masses[rows].sum())


PIECES = [
    *',;\t "#\n\n\n.-1',
    "2.5",
    "x",
    "mass",
    "group",
    "NA",
    "e9",
    "sep=",
    "(m)",
    "\0",
    "é",
    "²",
]


@seeded
@given(
    st.lists(st.sampled_from(PIECES), max_size=30).map("".join),
    st.sampled_from([{}, {}, {"header": 0}, {"header": 2}, {"columns": ["2"]}, {"decimal": ","}]),
)
def test_scrambled_text_never_gives_a_traceback(text, options):
    with contextlib.suppress(InputError):
        assert all(np.isfinite(m.points).all() for m in read(text.encode(), **options).measures)
