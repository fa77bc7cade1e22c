import base64
import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageColor, ImageSequence
from playwright.sync_api import expect

import baryflow as bf
from baryflow_app.toolkit.theme import THEMES
from tests.browser.test_data_page import download, upload

HOSTILE = "</script><img src=x onerror=alert(1)>"
NAMES = ["重心の図", "Барицентр", "مركز الكتلة", HOSTILE]
LEGEND = np.s_[1130:1175]


def open_clouds(visit, folder, dimension, query=""):
    """A finished flow of two uploaded clouds, and its particles as they are drawn."""
    clouds = np.random.default_rng(0).normal(size=(2, 30, dimension))
    clouds[1] += 3
    for name, cloud in zip("ab", clouds, strict=True):
        table = pd.DataFrame(cloud, columns=[HOSTILE, "north"][:dimension])
        table.to_csv(folder / f"{name}.csv", index=False)
    tab = visit(f"page=data&m=6&speed=4&start=gaussian&{query}")
    upload(tab, folder / "a.csv", folder / "b.csv")
    tab.wait_until_converged()
    result = bf.barycenter(list(clouds), 6, init="gaussian")
    return tab, np.pad(result.points, [(0, 0), (0, 2 - dimension)])


def rename(tab, position, name):
    field = tab.page.get_by_role("textbox", name=f"Name of input {position}")
    field.fill(name)
    field.press("Enter")


def play(tab, path):
    """Open a player offline, wait for its end, and return its canvas."""
    tab.page.context.set_offline(True)
    tab.page.goto(path.as_uri())
    expect(tab.button("Replay")).to_be_visible()
    return tab.page.get_by_role("img")


def pixels_of(image):
    return np.array(image.convert("RGB"), dtype=int)


def painted(canvas):
    _, data = canvas.evaluate("(canvas) => canvas.toDataURL()").split(",")
    return Image.open(io.BytesIO(base64.b64decode(data)))


def places_of(canvas, points):
    script = "(canvas, points) => points.map((point) => canvas.locate(...point))"
    return np.array(canvas.evaluate(script, points.tolist()))


def assert_particles_are_drawn(image, places, theme="light"):
    columns, rows = (places * image.width / 800).astype(int).T
    accent = ImageColor.getrgb(THEMES[theme]["accent"])
    assert np.abs(pixels_of(image)[rows, columns] - accent).max() < 20


@pytest.mark.parametrize(("dimension", "theme"), [(1, "light"), (2, "dark")])
def test_the_picture_and_the_player_show_the_particles(visit, tmp_path, dimension, theme):
    everything = f"density=1&trails=1&arrows=1&theme={theme}"
    tab, points = open_clouds(visit, tmp_path, dimension, everything)
    path = download(tab, "Export", "Picture (PNG)", tmp_path)
    image = Image.open(path)
    assert (path.name, image.format, image.size) == ("barycenter.png", "PNG", (1600, 1200))
    assert tuple(pixels_of(image)[0, 0]) == ImageColor.getrgb(THEMES[theme]["surface"])
    canvas = play(tab, download(tab, "Export", "Player (HTML)", tmp_path))
    assert_particles_are_drawn(image, places_of(canvas, points), theme)
    assert np.abs(pixels_of(painted(canvas)) - pixels_of(image)).mean() < 0.05


def test_the_animation_can_be_cancelled_and_ends_on_the_result(visit, tmp_path):
    tab, points = open_clouds(visit, tmp_path, 2)
    saved = []
    tab.page.on("download", lambda file: saved.append(file.suggested_filename))
    tab.button("Export").click()
    cancel = """(button) => new Promise((resolve) => {
        const bars = [...button.closest("[popover]").querySelectorAll(".progress")];
        const timer = setInterval(() => {
            const bar = bars.find((one) => one.textContent.startsWith("Drawing"));
            if (bar) resolve(clearInterval(timer), bar.querySelector("button").click());
        });
        button.click();
    })"""
    tab.button("Animation (GIF)").evaluate(cancel)
    expect(tab.button("Cancel")).to_have_count(0)
    assert saved == []

    animation = Image.open(download(tab, "Export", "Animation (GIF)", tmp_path))
    assert (animation.format, animation.size, animation.info["loop"]) == ("GIF", (800, 600), 0)
    first, *between, last = (frame.convert("RGB") for frame in ImageSequence.Iterator(animation))
    assert len(between) >= 30 and saved == ["barycenter.gif"]
    assert pixels_of(first)[0, 0].tolist() == [255, 255, 255]
    places = places_of(play(tab, download(tab, "Export", "Player (HTML)", tmp_path)), points)
    assert_particles_are_drawn(last, places)
    with pytest.raises(AssertionError):
        assert_particles_are_drawn(first, places)


def test_names_in_any_script_stay_text(visit, tmp_path):
    """Whatever fonts there are, the legend has the ink that this browser gives each name."""
    tab, _ = open_clouds(visit, tmp_path, 2)
    ink_width = """(text) => {
        const pen = document.createElement("canvas").getContext("2d");
        pen.font = "450 28.16px Inter, system-ui, sans-serif";
        const box = pen.measureText(text);
        return box.actualBoundingBoxLeft + box.actualBoundingBoxRight;
    }"""
    for name in NAMES:
        rename(tab, 2, name)
        legend = pixels_of(Image.open(download(tab, "Export", "Picture (PNG)", tmp_path)))[LEGEND]
        # The last name follows the last swatch, and is the only grey there.
        swatch = np.flatnonzero((np.ptp(legend, axis=2) > 90).any(axis=0))[-1]
        inked = np.flatnonzero((legend[:, swatch + 4 :] < 230).any(axis=(0, 2)))
        shown = name if len(name) <= 22 else name[:21] + "…"
        assert np.ptp(inked) == pytest.approx(tab.page.evaluate(ink_width, shown), abs=5)
        tab.page.keyboard.press("Escape")

    rename(tab, 1, NAMES[0])
    path = download(tab, "Export", "Player (HTML)", tmp_path)
    assert "<img" not in path.read_text(encoding="utf-8")
    label = f"Barycenter, {NAMES[0]}, {HOSTILE[:21]}…"
    expect(play(tab, path)).to_have_attribute("aria-label", label)
