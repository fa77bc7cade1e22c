"""What a camera paints, on a bare page."""

import io

import numpy as np
from numpy.testing import assert_allclose
from PIL import Image

from baryflow_app.canvas.layers import Lines
from baryflow_app.canvas.space import Balls, Camera
from baryflow_app.canvas.stage import Stage
from baryflow_datasets.solids import solid
from tests.browser.test_layers import Mounted, page  # noqa: F401

FRONT = Camera(yaw=0, pitch=0)
FRAMES = "async () => { for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame); }"


def mount(page, camera):  # noqa: F811
    stage = Stage("Space", camera=camera)
    Mounted(page, stage, "height: 240px; --surface: #ffffff")
    return stage


def colors_at(page, *places):  # noqa: F811
    page.evaluate(FRAMES)
    canvas = page.get_by_role("img", name="Space")
    pixels = np.asarray(Image.open(io.BytesIO(canvas.screenshot())).convert("RGB"), dtype=int)
    spots = (canvas.evaluate("(one, at) => one.locate(...at)", list(place)) for place in places)
    return np.array([pixels[int(y), int(x)] for x, y in spots])


def test_the_nearer_thing_hides_the_farther_from_either_side(page):  # noqa: F811
    stage = mount(page, FRONT)
    stage.draw(
        red=Balls([[0, -0.5, 0]], "#ff0000", 0.2, shading=0),
        blue=Balls([[0, 0.5, 0]], np.array([[0, 0, 1.0]]), np.array([0.6]), shading=0),
        wire=Lines([[[-1, -0.2, 0], [1, -0.2, 0]]], "#00ff00", 8),
    )
    middle, beside, above = (0, 0), (0.4, 0), (0, 0.4)
    assert colors_at(page, middle, beside, above).argmax(axis=1).tolist() == [0, 1, 2]
    stage.turn(180, 0)
    assert colors_at(page, middle, beside, (0.85, 0)).argmax(axis=1).tolist() == [2, 2, 1]


def test_the_browser_and_the_server_project_alike(page):  # noqa: F811
    stage = mount(page, Camera((5, -3, 1e6), 2.5))
    stage.turn(-130, 40)
    page.evaluate(FRAMES)
    place = [6, -2.2, 1e6 - 1]
    canvas, locate = page.get_by_role("img", name="Space"), "(one, at) => one.locate(...at)"
    flat = stage.camera.project([place])[0].tolist()
    assert_allclose(canvas.evaluate(locate, place), canvas.evaluate(locate, flat), atol=1e-3)


def test_a_cubes_faces_differ_in_light_and_it_casts_a_shadow(page):  # noqa: F811
    stage = mount(page, Camera(radius=1.3, yaw=45, pitch=30, floor=-1))
    stage.draw(cube=Balls(solid("cube", 1000), "#808080", 0.08))
    patch = np.random.default_rng(0).uniform(-0.35, 0.35, (12, 2)).tolist()
    top = [(u, v, 0.6) for u, v in patch]
    left, right = [(u, -0.6, v) for u, v in patch], [(0.6, u, v) for u, v in patch]
    greys = colors_at(page, *top, *left, *right, (0.35, -0.35, -1), (-0.95, -0.95))[:, 0]
    top, left, right = greys[:36].reshape(3, 12).mean(axis=1)
    assert min(top, left) > 1.25 * right
    assert greys[-2] < 235 < greys[-1]
