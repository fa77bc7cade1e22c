"""The globe, the dial and Trim."""

import numpy as np
import pytest
from playwright.sync_api import expect

# The lengths of all particles' places, each time that they are painted on their way.
RADII = """(canvas, dimension) => {
    window.radii = [];
    canvas.addEventListener("baryflow-paint", () => {
        const [{ xy, moving } = {}] = canvas.shown("particles");
        for (let at = 0; moving && at < xy.length; at += dimension) {
            radii.push(Math.hypot(...xy.slice(at, at + dimension)));
        }
    });
}"""


@pytest.mark.parametrize(("example", "dimension"), [("On a globe", 3), ("On a dial", 2)])
def test_particles_move_along_arcs_and_can_be_exported(visit, example, dimension):
    tab = visit("page=data&m=30&speed=4&trails=true&arrows=true&density=true&trim=0.05")
    tab.stage().evaluate(RADII, dimension)
    tab.button(example).click()
    tab.wait_until_converged()
    radii = tab.page.evaluate("radii")
    assert len(radii) > 60
    np.testing.assert_allclose(radii, 1, atol=1e-5)
    expect(tab.page.get_by_role("radio", name="Draw")).to_be_disabled()
    if dimension == 3:
        before = tab.stage().evaluate("canvas => canvas.camera().yaw")
        assert before == pytest.approx(-90)  # It faces the date line.
        tab.stage().press("ArrowLeft")
        assert tab.stage().evaluate("canvas => canvas.camera().yaw") != before
    tab.button("Export").click()
    with tab.page.expect_download() as download:
        tab.button("Player (HTML)").click()
    player = tab.page.context.new_page()
    player.on("pageerror", lambda error: tab.problems.append(str(error)))
    player.set_content(download.value.path().read_text("utf-8"))
    player.wait_for_function("document.querySelector('canvas').locate")


def test_trim_brings_the_particles_back_from_the_dirt(visit):
    tab = visit("preset=dirty&m=60&step=0.5&speed=4&accelerate=true")
    tab.wait_until_converged()
    assert tab.drawn()[0][:, 0].max() > 28
    tab.enter("Trim", 0.15)
    expect(tab.page.get_by_text("does not apply with Trim")).to_be_visible()
    tab.page.wait_for_url("**trim=0.15**")
    tab.page.wait_for_function(
        "canvas => canvas.shown('inputs').length === 2", arg=tab.stage().element_handle()
    )
    tab.wait_until_converged()
    assert tab.drawn()[0][:, 0].max() < 24
