"""One choice for all the files of a call, and a warning where another is plausible."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import baryflow as bf
import baryflow_datasets
from baryflow.io import measure_csv
from tests.solver.io.saved import CORNERS, FACES, lines, npy, obj, picture

pytestmark = pytest.mark.filterwarnings("error::baryflow.errors.InputWarning")

RNG = np.random.default_rng(0)
INK = np.pad(np.full((6, 6), 255, np.uint8), (4, 14))
CLOUD = RNG.normal(size=(30, 5))
RISING = RNG.exponential(size=40).cumsum()
PEAK = np.hanning(40)


def frame(shift):
    noise = RNG.integers(110, 130, (24, 24))
    noise[4:-4, 4:-4] += shift
    return noise.astype(np.uint8)


@pytest.fixture
def read_all(tmp_path):
    def read_all(*contents, **options):
        paths = [tmp_path / f"file{n}" for n in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return bf.read_measures(paths, **options)

    return read_all


def test_doubtful_pictures_take_one_side(read_all):
    frames = frame(9), frame(-9)
    with pytest.warns(bf.InputWarning, match="foreground"):
        measures = read_all(*map(picture, frames), mass="intensity")
    for measure, pixels in zip(measures, frames, strict=True):
        assert_allclose(measure.masses, pixels.ravel() / pixels.sum(), rtol=1e-4)
    assert "taken as light, as for the others" in measures.report
    with pytest.warns(bf.InputWarning, match="foreground"):
        stacked = read_all(
            npy(np.stack([np.dstack([one] * 3) for one in frames])),
            kind="picture",
            mass="intensity",
        )
    assert_allclose(stacked[1].masses, measures[1].masses, rtol=1e-4)


def test_a_doubtful_picture_follows_an_unmistakable_one(read_all):
    with pytest.warns(bf.InputWarning, match="taken as dark"):
        _, measure = read_all(picture(255 - INK), picture(pixels := frame(9)), mass="intensity")
    assert_allclose(measure.masses, (255 - pixels).ravel() / (255 - pixels).sum(), rtol=1e-4)


@pytest.mark.parametrize("mass", [None, "intensity"])
def test_ink_and_chalk_may_differ_and_the_report_says_so(read_all, mass):
    measures = read_all(picture(255 - INK), picture(INK), mass=mass)
    assert bf.wasserstein(*measures) == 0
    assert "foreground is plainly dark" in measures.report


def test_a_decimal_mark_that_one_file_proves_holds_for_the_other(read_all):
    with pytest.warns(bf.InputWarning, match="decimal is taken as comma"):
        measures = read_all("x\ty\n1.200,5\t3\n", "x\ty\n1.200\t3\n")
    assert bf.wasserstein(*measures) == 0.5


def test_the_masses_of_a_peak_list_can_be_its_axis(read_all):
    peaks = (f"mass,intensity\n{at},0.98\n{at + 1},0.02\n" for at in (46, 60))
    with pytest.warns(bf.InputWarning, match="mass option to 'intensity'"):
        (suggestion,) = read_all(*(peaks := list(peaks))).suggestions
    assert bf.wasserstein(*read_all(*peaks, **suggestion.options), p=1) == pytest.approx(14)


@pytest.mark.parametrize(
    ("content", "option"),
    [
        (lines(zip(RISING, PEAK, strict=True)), {"mass": "column 2"}),
        (lines(zip(RISING, PEAK - 0.02, strict=True)), {"mass": "column 2"}),
        ("height,weight\n160,50\n180,90\n", {"mass": False}),
        (npy(INK), {"kind": "picture"}),
        ("group,x\n東京,1\n東京,2\n京都,3\n".encode("cp932"), {"encoding": "cp932"}),
        ("group,x\n山,1\n山,2\n南,3\n".encode("cp932"), {"encoding": "cp932"}),
    ],
    ids=range(6),
)
def test_a_close_call_is_warned_of_with_its_correction(read, content, option):
    with pytest.warns(bf.InputWarning, match=f"cloud.csv: .*{next(iter(option))} option"):
        assert option in [each.options for each in read(content).suggestions]


def test_a_baseline_below_zero_is_refused_with_a_remedy(read):
    with pytest.raises(bf.InputError, match="negative values to zero"):
        read(lines(zip(RISING, PEAK - 0.02, strict=True)), mass="2")


@pytest.mark.parametrize(
    "content",
    [
        lines(CLOUD),
        lines(CLOUD[:, :2]),
        npy(CLOUD),
        npy(np.stack([CLOUD] * 3)),
        pd.DataFrame(CLOUD).add_prefix("PC").to_csv(),
        pd.DataFrame({"x": RISING, "y": PEAK}).to_csv(index=False),
        pd.DataFrame({"id": range(40), "x": RISING, "weight": PEAK}).to_csv(index=False),
        measure_csv(bf.Measure(CLOUD[:, :2]), ["east", "count"]),
        "site,T (°C),size (µm)\nZürich,1,2\nZürich,3,4\nl’été – Åre,5,6\n".encode("cp1252"),
        picture(255 - INK),
        picture(np.kron(INK, np.ones((20, 20), np.uint8)), "JPEG"),
        obj(CORNERS, FACES),
    ],
    ids=range(12),
)
def test_clean_files_are_quiet(read, content):
    assert not read(content).files[0].warnings


@pytest.mark.parametrize("mass", [None, "intensity"])
def test_digits_are_quiet(read_all, mass):
    digits = baryflow_datasets.mnist().data[::50]
    assert len(read_all(*map(picture, digits), mass=mass)) == len(digits)
