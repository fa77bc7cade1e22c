import io
import re

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from baryflow_app.images.classes import ImageSample
from baryflow_app.pages.digits.styles.space import style_space
from baryflow_app.runtime.job import Task
from tests.browser.test_digit_pages import drag, wait_until_drawn

QUERY = "page=digits&view=styles&images=8&m=10"
MAP, SHAPE = "Map of styles", "Deformed barycenter"


def fitted(collection="mnist"):
    return style_space(ImageSample(collection, 8, 8), Task(lambda *_: None))


def wait_for_shape(tab, points, within=1e-4):
    wait_until_drawn(tab, "particles", SHAPE, lambda xy: np.abs(xy - points).max() < within)


def test_it_tours_on_arrival_and_then_follows_drags_sliders_and_clicks(visit):
    tab, space = visit(QUERY), fitted()
    expect(tab.page.get_by_text("Along style 1")).to_be_visible()
    expect(tab.button("Pause")).to_be_visible()

    # It starts on an image, and still is no click.
    place = space.transport.scores[2, :2]
    drag(tab, MAP, [place, (0, 0), (1.5, -1)])
    wait_for_shape(tab, space.transport.at([1.5, -1, 0, 0]), within=0.2)
    expect(tab.button("Play")).to_be_visible()
    tab.button("Style 2 at 1.2 σ").click()
    expect(tab.slider("Style 2")).to_have_value("1.2")
    tab.enter("Style 3", -2)
    wait_for_shape(tab, space.transport.at([0, 1.2, -2, 0]))
    expect(tab.page).to_have_url(re.compile("scores=0,1.2,-2,0"))

    tab.page.mouse.click(*tab.locate(*place, MAP))
    wait_for_shape(tab, space.targets[2])
    expect(tab.page).to_have_url(re.compile("morph=3"))
    expect(tab.page.get_by_role("heading", name="Cross-fade")).to_be_visible()
    tab.page.keyboard.press("r")
    wait_for_shape(tab, space.transport.mean)

    tab.page.get_by_role("radio", name="Fashion-MNIST").check()
    expect(tab.button("Pause")).to_be_visible()
    tab.page.keyboard.press("r")
    wait_for_shape(tab, fitted("fashion").transport.mean)

    # The keys go back to the flow with its view.
    tab.page.get_by_role("radio", name="Flow", exact=True).check()
    expect(tab.slider("Iteration")).not_to_have_value("0")
    tab.page.keyboard.press("r")
    expect(tab.slider("Iteration")).to_have_value("0")


def test_every_export_holds_what_is_on_show(visit):
    tab, space = visit(f"{QUERY}&morph=2"), fitted()
    wait_for_shape(tab, space.targets[1])
    tab.button("Export").click()

    def download(label):
        with tab.page.expect_download() as arrival:
            tab.button(label).click()
        return io.BytesIO(arrival.value.path().read_bytes())

    def ink(picture):
        """The shares of the picture in the particles' colour and in the images'."""
        red, _, blue = np.asarray(picture.convert("RGB"), dtype=int).T
        return np.mean(blue > red + 90), np.mean(blue < 110)

    particles = np.loadtxt(download("Particles (CSV)"), delimiter=",", skiprows=1)
    np.testing.assert_allclose(particles[:, :2], space.targets[1], atol=1e-9)
    scores = np.loadtxt(download("Scores (CSV)"), delimiter=",", skiprows=1)
    expected = np.column_stack([range(1, 9), space.transport.scores, space.pixels.scores])
    np.testing.assert_allclose(scores, expected, atol=1e-6)
    assert min(ink(Image.open(download("Picture (PNG)")))) > 0.01
    assert min(ink(Image.open(download("Strips (PNG)")))) > 0.01
    assert ink(Image.open(download("Map (PNG)")))[1] > 0.003
    film = Image.open(download("Animation (GIF)"))
    blurred = ink(film)[1]
    film.seek(film.n_frames - 1)
    assert film.n_frames > 30
    assert ink(film)[1] > 1.5 * blurred


def test_a_pixel_that_two_pictures_share_does_not_pale_between_them(visit):
    tab, space = visit(f"{QUERY}&scores=0.01"), fitted()
    wait_for_shape(tab, space.transport.at([0.01, 0, 0, 0]))
    shared = np.minimum(space.pixels.mean, space.images[0])
    row, column = np.unravel_index(shared.argmax(), shared.shape)
    watch = """(canvas, place) => {
        canvas.seen = [];
        canvas.addEventListener("baryflow-paint", () => {
            const [x, y] = canvas.locate(...place).map((at) => at * devicePixelRatio);
            const copy = new OffscreenCanvas(1, 1).getContext("2d");
            copy.drawImage(canvas, -Math.round(x), -Math.round(y));
            canvas.seen.push(copy.getImageData(0, 0, 1, 1).data[3]);
        });
    }"""
    tab.stage("Pixel PCA").evaluate(watch, [int(column), 27 - int(row)])
    tab.page.mouse.click(*tab.locate(*space.transport.scores[0, :2], MAP))
    wait_for_shape(tab, space.targets[0])
    seen = tab.stage("Pixel PCA").evaluate("(canvas) => canvas.seen")
    assert len(seen) > 3
    assert min(seen) > shared.max() - 6
