"""Pictures and histograms come back in their own form."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from PIL import Image

from baryflow_app.cli import main


def radii(scale=1):
    down, across = np.indices((60 * scale, 80 * scale))
    return np.hypot(down - 22 * scale, across - 40 * scale) / scale


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("ink", "scale"), [(0, 1), (255, 1), (0, 5)])
def test_two_discs_give_a_solid_disc_between_them_from_few_particles(ink, scale):
    for radius in (8, 16):
        disc = np.where(radii(scale) <= radius, ink, 255 - ink)
        Image.fromarray(disc.astype(np.uint8)).save(f"{radius}.png")
    assert main(["solve", "8.png", "16.png", "-m", "10", "-o", "out.png", "-q"]) == 0
    away = np.abs(np.asarray(Image.open("out.png"), float) - ink)
    assert away.shape == radii(scale).shape
    assert away[radii(scale) < 10].max() < 30 and away[radii(scale) > 14.5].min() > 245


def test_a_shaded_picture_keeps_its_shades():
    def blob(width):
        return 255 * np.exp(-0.5 * (radii() / width) ** 2)

    for width in (3, 7):
        Image.fromarray(blob(width).round().astype(np.uint8)).save(f"{width}.png")
    assert main(["solve", "3.png", "7.png", "--mass", "intensity", "-o", "out.png", "-q"]) == 0
    assert np.abs(np.asarray(Image.open("out.png")) - blob(5)).max() < 25


@pytest.mark.parametrize("order", [1, -1])
def test_histograms_give_one_on_their_bins(order):
    bins = np.geomspace(10, 100, 300)[::order]

    def bell(centre, width):
        masses = np.exp(-0.5 * ((bins - centre) / width) ** 2) * bins
        return masses / masses.sum()

    pd.DataFrame({"nm": bins, "a": bell(30, 2), "b": bell(70, 6)}).to_csv("in.csv", index=False)
    assert main(["solve", "in.csv", "--mass", "a,b", "--on-bins", "-m", "5", "-o", "o.csv"]) == 0
    result = pd.read_csv("o.csv")
    assert_allclose(result["nm"], bins)
    assert_allclose(result["mass"] @ bins, (bell(30, 2) + bell(70, 6)) @ bins / 2)
    assert np.abs(result["mass"] - bell(50, 4)).sum() < 0.06


def test_other_inputs_are_refused_and_a_quiet_command_still_warns(capsys):
    pd.DataFrame({"mass": [46, 47], "intensity": [9, 1]}).to_csv("in.csv", index=False)
    for flags, cause in [
        (["-o", "o.png"], "needs pictures"),
        (["--mass", "none", "--on-bins"], "same bins"),
    ]:
        assert main(["solve", "in.csv", *flags]) == 1
        assert cause in capsys.readouterr().err
    assert main(["solve", "in.csv", "-q"]) == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("baryflow: warning: in.csv: 'mass' is read as the masses")
