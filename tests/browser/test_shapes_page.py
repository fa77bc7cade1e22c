import re

import numpy as np
from numpy.testing import assert_allclose
from PIL import Image
from playwright.sync_api import expect

import baryflow as bf
from tests.app.pages.shapes.test_meshes import BOX
from tests.browser.test_data_page import download, upload
from tests.browser.test_stage import drag, touch_screen

STAGE = "Barycenter of the solids"


def angles(tab):
    camera = tab.stage(STAGE).evaluate("canvas => canvas.camera()")
    return camera["yaw"], camera["pitch"]


def exact_particles(tab):
    expect(tab.page.get_by_role("status").filter(has_text="Exact")).to_be_visible()
    tab.page.wait_for_timeout(200)
    return tab.drawn(stage=STAGE)[0].reshape(-1, 3)


def test_it_plays_on_arrival_and_orbits_by_pointer_keys_and_touch(visit):
    tab = visit("page=shapes&m=120")
    tab.page.wait_for_function(
        "one => one.camera()?.yaw < 19", arg=tab.stage(STAGE).element_handle()
    )
    expect(tab.slider("Weights")).to_have_attribute("aria-valuetext", re.compile("Knot 100%"))
    tab.button("Pause").click()

    middle = tab.locate(0, 0, STAGE)
    tab.page.mouse.click(*middle)
    yaw, pitch = angles(tab)
    drag(tab, middle, (-60, 30))
    assert angles(tab)[0] > yaw + 10
    assert angles(tab)[1] > pitch + 5
    tab.page.keyboard.press("0")
    tab.page.keyboard.press("ArrowLeft")
    tab.page.keyboard.press("ArrowDown")
    expect(tab.page).to_have_url(re.compile(r"yaw=27\.5&pitch=29\.5"))
    touch_screen(tab)((middle, np.add(middle, (0, -80))))
    assert angles(tab)[1] < 15
    tab.button("Reset view").click()
    expect(tab.page).not_to_have_url(re.compile("yaw"))

    tab.page.emulate_media(reduced_motion="reduce")
    tab.page.reload()
    exact_particles(tab)
    assert angles(tab) == (20, 22)


def test_a_mesh_outlasts_a_reload_and_exports_are_what_is_on_show(visit, tmp_path):
    tab = visit("page=shapes&m=120&solids=ball,cone&weights=3,1&yaw=-50&pitch=10")
    file = {"name": "<i>box.obj", "mimeType": "text/plain", "buffer": BOX}
    tab.page.locator("input[type=file]").set_input_files(file)
    expect(tab.slider("Weights")).to_have_attribute("aria-valuetext", "<i>box 75%, Cone 25%")
    before = exact_particles(tab)
    tab.page.wait_for_function("Object.keys(sessionStorage).length > 1")
    tab.page.reload()
    expect(tab.slider("Weights")).to_have_attribute("aria-valuetext", "<i>box 75%, Cone 25%")
    assert_allclose(exact_particles(tab), before, atol=1e-6)
    assert angles(tab) == (-50, 10)

    for kind in ("CSV", "npz", "PLY"):
        (saved,) = bf.read_measures(download(tab, "Export", f"Particles ({kind})", tmp_path))
        assert_allclose(saved.points, before, atol=1e-6)

    def proportions(image):
        pixels = np.asarray(image.convert("RGB"), dtype=int)
        rows, columns = np.nonzero(pixels[..., 2] - pixels[..., 1] > 40)
        return np.ptp(columns) / np.ptp(rows)

    tab.page.keyboard.press("Escape")
    tab.stage(STAGE).screenshot(path=tmp_path / "stage.png")
    pictures = download(tab, "Export", "Picture (PNG)", tmp_path), tmp_path / "stage.png"
    assert_allclose(*(proportions(Image.open(path)) for path in pictures), rtol=0.02)


def test_your_data_orbits_three_dimensions_and_exports_that_side(visit, tmp_path):
    for name, x in (("left", -4), ("right", 4)):
        np.save(tmp_path / name, np.random.default_rng(0).normal((x, 0, 0), size=(40, 3)))
    tab = visit("page=data&m=12&speed=4&yaw=165&pitch=10")
    upload(tab, tmp_path / "left.npy", tmp_path / "right.npy")
    tab.wait_until_converged()
    tab.stage().press("ArrowLeft")
    expect(tab.page).to_have_url(re.compile(r"yaw=172\.5"))
    particles = tab.drawn()[0].reshape(-1, 3)
    place = tab.stage().evaluate("(one, at) => one.locate(...at)", particles[5].tolist())
    tab.stage().click(position=dict(zip("xy", place, strict=True)))
    expect(tab.page).to_have_url(re.compile("follow=5"))

    # From behind, the first input, which is blue, is to the right of the orange one.
    picture = Image.open(download(tab, "Export", "Picture (PNG)", tmp_path)).convert("RGB")
    red, green, blue = np.moveaxis(np.asarray(picture, dtype=int)[:-100], 2, 0)
    blues, oranges = (np.nonzero(is_it)[1] for is_it in (green > red + 50, red > blue + 90))
    assert oranges.max() < picture.width / 2 < blues.min()
