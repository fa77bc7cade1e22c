import base64
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.app.pages.pictures.files import disc, opened, saved, tinted

STAGE = "Barycenter of the pictures"
PIXELS = "canvas => canvas.toDataURL()"
LEAST_SCALE_WHEN_SLOW = """(canvas) => new Promise((resolve) => {
    const scales = [];
    canvas.addEventListener("baryflow-paint", () => {
        if (scales.push(canvas.width / canvas.clientWidth) === 15) resolve(Math.min(...scales));
        for (const end = performance.now() + 40; scales.length < 15 && performance.now() < end; );
    });
})"""


def upload(tab, **pictures):
    files = [
        {"name": f"{name}.png", "mimeType": "image/png", "buffer": saved(pixels)}
        for name, pixels in pictures.items()
    ]
    tab.page.locator("input[type=file]").set_input_files(files)


def wait_until_exact(tab, weights):
    expect(tab.slider("Weights")).to_have_attribute("aria-valuetext", weights)
    expect(tab.page.get_by_role("status").filter(has_text="Exact")).to_be_visible()


def download(tab, label):
    with tab.page.expect_download() as started:
        tab.button(label).click()
    return started.value.path().read_bytes()


def canvas_pixels(canvas):
    return opened(base64.b64decode(canvas.evaluate(PIXELS).partition(",")[2]))


def wait_until_centred(tab, centre):
    """The mark may be a message ahead of the dots."""
    for _ in range(100):
        (points,) = tab.drawn(stage=STAGE) or [np.zeros((1, 2))]
        if np.allclose(points.mean(axis=0), centre, atol=0.005):
            return points
        tab.page.wait_for_timeout(100)
    pytest.fail(f"the dots stayed at {points.mean(axis=0)}")


def test_uploads_morph_by_pointer_and_keys_survive_a_reload_and_export(visit):
    tab = visit("page=pictures&m=500")
    upload(tab, left=disc(20, 30), right=disc(80, 70))
    knob = tab.slider("Weights")
    expect(knob).to_have_attribute("aria-valuetext", "left 50%, right 50%")
    assert "weights" not in tab.page.url

    line = tab.page.locator(".weights-handle .field").bounding_box()
    tab.page.mouse.click(line["x"] + 0.25 * line["width"], line["y"])
    wait_until_exact(tab, "left 75%, right 25%")
    expect(tab.button("Play")).to_be_visible()
    wait_until_centred(tab, (0.35, 0.6))
    knob.press("2")
    knob.press("ArrowLeft")
    wait_until_exact(tab, "left 5%, right 95%")
    expect(tab.page).to_have_url(re.compile("weights=0.05,0.95"))

    tab.page.reload()
    wait_until_exact(tab, "left 5%, right 95%")
    assert len(wait_until_centred(tab, (0.77, 0.32))) == 500

    # Either look puts the disc's own amount of ink where the particles are.
    for look in "Stipple", "Smooth":
        tab.page.get_by_role("radio", name=look).check()
        tab.button("Export").click()
        sheet = opened(download(tab, "Picture (PNG)"))[100:-100, :1200, 1].astype(float)
        tab.page.keyboard.press("Escape")
        ink, paper = (245 - sheet).clip(0) / (245 - 25), sheet <= 245
        assert ink.sum() / paper.sum() == pytest.approx(np.pi * (0.15 / 1.06) ** 2, rel=0.15)
        columns = np.flatnonzero(paper.any(axis=0))
        across = ink.sum(axis=0) @ np.arange(1200) / ink.sum()
        assert np.interp(across, columns[[0, -1]], (-0.03, 1.03)) == pytest.approx(0.77, abs=0.01)

    tab.button("Export").click()
    grid = opened(download(tab, "Grid of weights (PNG)"))
    inked = (grid[100:-140, :, 1] < 130).any(axis=0)
    assert np.count_nonzero(np.diff(inked.astype(int)) == 1) == 7


def test_the_download_is_the_recoloured_photograph_on_show(visit):
    tab = visit("page=pictures&view=colour&colours=100")
    warm = tinted((180, 100, 60))
    upload(tab, warm=warm, cool=tinted((60, 120, 200), seed=1))
    wait_until_exact(tab, "warm 50%, cool 50%")
    expect(tab.slider("Recolouring")).to_have_value("1")
    tab.slider("Recolouring").fill("0.5")
    expect(tab.page).to_have_url(re.compile("amount=0.5"))

    file = opened(download(tab, "Download warm"))
    np.testing.assert_allclose(file.mean(axis=(0, 1)), (150, 105, 95), atol=1.5)
    photo = tab.stage("warm, recoloured")
    expect(photo).to_have_css("opacity", "0.5")
    shown = (canvas_pixels(photo)[..., :3] + warm.astype(float)) / 2
    assert np.abs(shown - file).mean() < 1.5
    (balls,) = tab.stage("Colour cube").evaluate("canvas => canvas.shown('colours')")
    assert len(balls["xy"]) == 2 * 100 * 3

    # However slowly the frames come while the colours move, the cube keeps every pixel.
    tab.button("Play").click()
    assert tab.stage("Colour cube").evaluate(LEAST_SCALE_WHEN_SLOW) == 1
