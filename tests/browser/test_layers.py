"""Stages and pictures on a bare page, with no server: the test carries the messages."""

import json

import numpy as np
import pytest
from PIL import Image

from baryflow_app.canvas.gallery import Gallery, Tile
from baryflow_app.canvas.layers import Photo, Points
from baryflow_app.canvas.stage import Stage
from baryflow_app.export.picture import Picture, Printer
from baryflow_app.toolkit.assets import surface_module

WINDOW = (0, 1, 0, 1)
MOUNT = """
document.head.append(h("style", {}, STYLE));
window.mount = (kind, props, style) => {
  const el = document.body.appendChild(h("div", { class: kind, style }));
  const context = { el, send() {}, onRemove() {} };
  kinds[kind](context, props)?.(props);
  return context;
};
window.colorAt = (el, x, y) => {
  const copy = new OffscreenCanvas(1, 1).getContext("2d");
  for (const one of el.querySelectorAll("canvas")) {
    copy.drawImage(one, -x * one.width, -y * one.height);
  }
  return [...copy.getImageData(0, 0, 1, 1).data];
};
"""


class Mounted:
    def __init__(self, page, element, style=""):
        self.page, element.surface = page, self
        arguments = json.dumps([element.kind, element.props, f"width: 240px; {style}"])
        self.context = page.evaluate_handle("(text) => mount(...JSON.parse(text))", arguments)

    def post(self, _, message):
        self.context.evaluate("(one, text) => one.receive(JSON.parse(text))", json.dumps(message))

    def wait_for(self, color, x=0.5, y=0.5):
        script = """([{ el }, color, x, y]) =>
            colorAt(el, x, y).every((level, at) => Math.abs(level - color[at]) <= 3)"""
        self.page.wait_for_function(script, arg=[self.context, [*color, 255], x, y])


@pytest.fixture
def page(browser):
    page = browser.new_page()
    page.add_script_tag(content=surface_module("canvas", "export") + MOUNT, type="module")
    page.wait_for_function("window.mount !== undefined")
    yield page
    page.context.close()


def plain(color, side=4):
    return Photo(np.full((side, side, 3), color), WINDOW)


def test_each_stage_has_the_colours_of_its_own_element(page):
    for color in [(200, 0, 0), (0, 0, 200)]:
        mounted = Mounted(page, stage := Stage("Dot"), f"--accent: rgb{color}")
        stage.draw(dot=Points([(0.5, 0.5)], radius=20))
        mounted.wait_for(color)


@pytest.mark.parametrize(("side", "peak"), [(40, 255), (400, 1.0)])
def test_a_photo_is_upright_in_its_colours_and_travels_compressed(page, side, peak):
    image = np.zeros((side, side, 3), dtype=type(peak))
    image[: side // 2, :, 0] = image[:, : side // 2, 2] = peak
    photo = Photo(image, WINDOW)
    assert len(json.dumps(photo.encode())) < image.size / 10
    stage, gallery = Stage("Photo"), Gallery("Photos", [Tile("", [photo], WINDOW)], columns=1)
    views = [Mounted(page, stage), Mounted(page, gallery)]
    stage.draw(photo=photo)
    for view in views:
        view.wait_for((255, 0, 0), 0.75, 0.25)
        view.wait_for((0, 0, 255), 0.25, 0.75)


@pytest.mark.parametrize("shape", [(4, 4), (4, 4, 4), (0, 4, 3)])
def test_a_photo_must_be_rgb(shape):
    with pytest.raises(ValueError, match="height, width, 3"):
        Photo(np.zeros(shape))


def test_photos_fade_into_each_other_and_stay_opaque(page):
    mounted = Mounted(page, stage := Stage("Photo"))
    stage.draw(photo=plain((200, 0, 0)))
    mounted.wait_for((200, 0, 0))
    page.evaluate("() => { window.now = 0; performance.now = () => now; }")
    stage.draw(photo=plain((0, 0, 200)), seconds=1)
    page.wait_for_function("document.querySelector('[role=img]').shown('photo')[0].moving")
    for now, color in [(500, (100, 0, 100)), (1000, (0, 0, 200))]:
        page.evaluate(f"now = {now}")
        mounted.wait_for(color)


def test_a_grid_of_tiles_is_saved_as_a_png(page):
    colors = [(200, 0, 0), (0, 200, 0), (0, 0, 200), (200, 200, 0)]
    tiles = [Tile(f"Tile {at}", [plain(one)], WINDOW, "note") for at, one in enumerate(colors)]
    saver = Printer()
    Mounted(page, saver, "--surface: white; --ink: black; --muted: grey")
    with page.expect_download() as pending:
        saver.save_png("grid.png", Picture(tiles, 2, "Four", size=(400, 500)))
    image = Image.open(pending.value.path()).convert("RGB")
    assert (pending.value.suggested_filename, image.size) == ("grid.png", (800, 1000))
    assert [image.getpixel((x, y)) for y in (250, 700) for x in (200, 600)] == colors
