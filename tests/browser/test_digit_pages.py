import re
import time

import numpy as np
import pytest
from playwright.sync_api import expect

import baryflow as bf
from baryflow_app.images.classes import ImageSample
from baryflow_app.pages.mix.model import CORNERS, source_points
from baryflow_app.runtime.job import Task
from tests.browser.harness import TIMEOUT_SECONDS
from tests.strokes import STROKES

TRIANGLE = "Mixing triangle"


def drag(tab, stage, path):
    first, *rest = [tab.locate(*point, stage) for point in path]
    tab.page.mouse.move(*first)
    tab.page.mouse.down()
    for place in rest:
        tab.page.mouse.move(*place)
    tab.page.mouse.up()


def cancel_background_work(tab):
    tab.button("Cancel").evaluate_all("(buttons) => buttons.forEach((one) => one.click())")


def wait_until_drawn(tab, layer, stage, condition):
    """Return a layer's points once they satisfy `condition`, looking again at every repaint."""
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not ((layers := tab.drawn(layer, stage)) and condition(layers[0])):
        assert time.monotonic() < deadline, f"{stage} never showed the expected {layer}"
        tab.stage(stage).evaluate("() => new Promise(requestAnimationFrame)")
    return layers[0]


def is_barycenter(points, measures, weights=None):
    """Whether flowing on from these points gains under 1% of the shape part."""
    first, *_, last = bf.flow(measures, weights=weights, init=points)
    return first.objective - last.objective < 0.01 * last.shape_objective + 1e-4


def test_explore_leave_an_image_out_and_look_at_its_conversion(visit):
    tab = visit("page=digits&images=3&m=30&speed=4&step=0.5")
    tab.page.get_by_role("group", name="Prototypes").get_by_role("button", name="3").click()
    expect(tab.page).to_have_url(re.compile("label=3"))
    tab.button("Image 2").click()
    expect(tab.page.get_by_text("Averaging 2 of 3 images")).to_be_visible()
    kept = ImageSample("mnist", 3, 3, omitted=(1,))
    wait_until_drawn(
        tab, "particles", "Particle flow", lambda xy: is_barycenter(xy, kept.measures())
    )

    tab.page.get_by_role("radio", name="Resolution").check()
    expect(tab.page.get_by_text(re.compile(r"^F = \d"))).to_have_count(5)
    tab.page.get_by_role("radio", name="Image to cloud").check()
    tab.page.get_by_role("group", name="Image to convert").get_by_role("button").first.click()
    cloud = kept.measures()[0].points
    wait_until_drawn(tab, "points", "Point cloud", lambda xy: np.array_equal(xy, cloud))


def test_dragging_in_the_triangle_moves_the_barycenter(visit):
    tab = visit("page=mix")
    tab.wait_until_converged()
    cancel_background_work(tab)
    sources = [source_points(name, Task(print)) for name in ("digit-3", "digit-8", "shape-ring")]
    measures = [points + corner for points, corner in zip(sources, CORNERS, strict=True)]
    # Inside, past an edge, and past a corner.
    for end, expected in [
        ((0.2, 0.5, 0.3) @ CORNERS, (0.2, 0.5, 0.3)),
        ((0, -2.5), (0, 0.5, 0.5)),
        ((0, 3.8), (1, 0, 0)),
    ]:
        drag(tab, TRIANGLE, np.linspace((0, 0), end, 4))
        place = expected @ CORNERS
        points = wait_until_drawn(
            tab,
            "particles",
            TRIANGLE,
            lambda xy, place=place, weights=expected: (
                np.allclose(xy.mean(axis=0), place, atol=0.02)
                and is_barycenter(xy, measures, weights)
            ),
        )
        assert len(points) == 200
    expect(tab.page).to_have_url(re.compile("weights=1,0,0"))


def test_drawing_a_digit(visit):
    tab = visit("page=classify&example=-1")
    status = tab.page.locator("p[role=status]")
    expect(status).to_contain_text("The pad is empty")
    drag(tab, "Drawing pad", 5 * STROKES[7][0] + (20, 2))
    expect(status).to_contain_text("It reads 7")
    (cloud,) = tab.drawn("cloud", "Morph")
    prototype = wait_until_drawn(
        tab, "particles", "Morph", lambda xy: len(np.unique(xy.round(5), axis=0)) == 60
    )
    tiles = tab.page.get_by_role("group", name="Distance to each class").locator("small")
    distances = [float(text) for text in tiles.all_inner_texts()]
    assert np.argmin(distances) == 7
    morphed = bf.wasserstein(cloud, np.unique(prototype.round(5), axis=0))
    assert morphed == pytest.approx(distances[7], abs=1e-3)

    tab.button("Clear").click()
    expect(status).to_contain_text("The pad is empty")
    tab.page.get_by_role("radio", name="Styles").check()
    expect(tab.page.get_by_role("group", name="Prototypes").get_by_role("button")).to_have_count(
        250
    )


def test_a_confusion_cell_opens_its_images(visit):
    tab = visit("page=classify&view=mistakes&method=mean")
    worst = tab.page.get_by_role("table").filter(has_text="Read as").get_by_role("row").nth(1)
    worst.wait_for()
    cancel_background_work(tab)
    written, read, count = map(int, worst.get_by_role("cell").all_inner_texts())
    tab.page.mouse.click(*tab.locate(read, -written, "Confusion matrix"))
    expect(tab.page.get_by_text(f"of the digit {written} read as {read}")).to_be_visible()
    images = tab.page.get_by_role("group", name="Images in the cell").get_by_role("figure")
    expect(images).to_have_count(count)

    tab.page.get_by_role("radio", name="The study").check()
    expect(tab.page.get_by_role("heading", name="What it shows")).to_be_visible()
