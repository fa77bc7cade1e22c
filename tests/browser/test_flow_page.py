import re

import numpy as np
import pytest
from playwright.sync_api import expect

import baryflow as bf
from baryflow.flow.start import resize
from baryflow_app.flow.presets import scene
from baryflow_app.toolkit.theme import THEMES

# Coordinates travel as float32.
DRAWN = {"atol": 1e-4, "rtol": 0}


def measures_of(preset):
    return [measure for source in scene(preset).inputs for measure in source.measures]


def iteration(tab):
    return tab.page.locator(".counter b")


def wait_for_particles(tab, expected):
    """Wait until the stage shows these points, and nothing else."""
    script = """([canvas, xy]) => {
        const shown = canvas.shown("particles")[0]?.xy ?? [];
        return shown.length === xy.length && shown.every((x, at) => Math.abs(x - xy[at]) < 1e-4);
    }"""
    tab.page.wait_for_function(
        script, arg=[tab.stage().element_handle(), expected.ravel().tolist()]
    )


def pixel_at(tab, point):
    script = """async (canvas, [x, y]) => {
        await new Promise(requestAnimationFrame);
        const place = canvas.locate(x, y);
        const copy = new OffscreenCanvas(1, 1).getContext("2d");
        const offset = place.map((at) => -at);
        for (const one of [canvas.previousSibling, canvas]) copy.drawImage(one, ...offset);
        return Array.from(copy.getImageData(0, 0, 1, 1).data);
    }"""
    return "#" + bytes(tab.stage().evaluate(script, point.tolist())[:3]).hex()


def test_arrival_plays_the_hundred_eights_on_one_screen(visit):
    tab = visit("speed=4")
    expected = bf.barycenter(measures_of("digits"), 200, step=0.3, init="gaussian")
    tab.wait_until_converged()
    np.testing.assert_allclose(tab.drawn()[0], expected.points, **DRAWN)
    assert pixel_at(tab, expected.points[-1]) == THEMES["light"]["accent"]
    expect(iteration(tab)).to_have_text(str(expected.iteration))
    expect(tab.page.get_by_text(f"{expected.objective:.6g}")).to_be_visible()
    expect(tab.page.get_by_text(re.compile(r"At most \d+\.\d% above the best"))).to_be_visible()
    assert len(tab.drawn("curve", "Objective curve")[1]) == expected.iteration + 1
    overflow = "(boxes) => boxes.map((box) => box.scrollHeight - box.clientHeight)"
    assert set(tab.page.locator("html, main, .left, .centre, .right").evaluate_all(overflow)) == {0}
    undescribed = """(controls) => controls.filter((control) => control.checkVisibility()
        && !control.closest("[aria-description]")).map((control) => control.outerHTML)"""
    assert tab.page.locator("button, input, select, a, summary").evaluate_all(undescribed) == []


def test_transport_and_sliders_draw_the_librarys_results(visit):
    tab, measures = visit("preset=trio&m=40&speed=4"), measures_of("trio")
    wait_for_particles(tab, bf.barycenter(measures, 40, step=0.3, init="gaussian").points)
    tab.page.get_by_role("radio", name="Sample").check()
    states = list(bf.flow(measures, 40, step=0.3, init="sample"))
    wait_for_particles(tab, states[-1].points)
    tab.slider("Iteration").press("Home")
    wait_for_particles(tab, states[0].points)
    tab.button("Reset").click()
    expect(tab.slider("Iteration")).to_have_attribute("max", "0")
    tab.button("Step").click()
    wait_for_particles(tab, states[1].points)

    tab.slider("Step").fill("0.6")
    expect(tab.page).to_have_url(re.compile("step=0.6"))
    tab.button("Play").click()
    result = bf.barycenter(measures, init=states[1].points, step=0.6)
    wait_for_particles(tab, result.points)

    tab.slider("Particles").press("ArrowRight")
    result = bf.barycenter(measures, init=resize(result.points, 50), step=0.6)
    wait_for_particles(tab, result.points)

    # A wild drag ends on a fixed point for the size it was let go at.
    box = tab.slider("Particles").bounding_box()
    tab.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    tab.page.mouse.down()
    for share in (0.95, 0, 0.8, 0.1, 0.6):
        tab.page.mouse.move(box["x"] + share * box["width"], box["y"] + 8, steps=3)
    tab.page.mouse.up()
    size = int(tab.page.get_by_label("Particles, exact value").input_value())
    tab.enter("Ring", 3)
    expect(tab.page).to_have_url(re.compile(f"m={size}&step=0.6&weights=3,1,1"))
    # The ring's weight pulls the particles left, which tells this run's end from the last one's.
    pulled = "(canvas) => canvas.shown('particles')[0].xy.every((x, at) => at % 2 || x < 0.3)"
    tab.page.wait_for_function(pulled, arg=tab.stage().element_handle())
    tab.wait_until_converged()
    final = next(bf.flow(measures, init=tab.drawn()[0], weights=(3, 1, 1)))
    assert len(final.points) == size and final.velocity_norm < 1e-3


def test_slow_motion_follows_one_particle_through_the_real_plans(visit):
    tab, measures = visit("preset=pair&m=12&start=kmeans&slow=1&speed=0.25"), measures_of("pair")
    start, moved, *_ = bf.flow(measures, 12, step=0.3)
    phase = tab.page.locator(".phases [aria-current]")
    tab.page.keyboard.press("r")
    expect(tab.button("Play")).to_be_visible()
    wait_for_particles(tab, start.points)
    tab.page.mouse.click(*tab.locate(*start.points[5]))
    expect(tab.page).to_have_url(re.compile("follow=5"))

    expect(phase).to_have_text("1. Plans")
    _, _, ring_ends, _, square_ends = tab.drawn("phase")
    for ends, plan, measure in zip((ring_ends, square_ends), start.plans, measures, strict=True):
        shipped = measure.points[plan.toarray()[5] > 0]
        np.testing.assert_allclose(np.sort(ends, axis=0), np.sort(shipped, axis=0), **DRAWN)
    tab.page.keyboard.press("ArrowRight")
    expect(phase).to_have_text("2. Targets")
    np.testing.assert_allclose(np.vstack(tab.drawn("phase")[2::2]), start.targets[:, 5], **DRAWN)
    tab.page.keyboard.press("ArrowRight")
    expect(phase).to_have_text("3. Velocity")
    np.testing.assert_allclose(tab.drawn("phase")[1][1], start.targets[:, 5].mean(axis=0), **DRAWN)
    tab.page.keyboard.press("ArrowRight")
    expect(phase).to_have_text("4. Move")
    wait_for_particles(tab, moved.points)


def test_toggles_only_redraw_and_keys_present(visit):
    tab = visit("preset=letters&m=30&speed=4&step=7&colour=<b>red")
    expect(tab.page.get_by_role("alert")).to_have_text([re.compile("step=7"), re.compile("colour")])
    tab.wait_until_converged()
    points, count = tab.drawn()[0], iteration(tab).inner_text()
    assert len(points) == 30 and not tab.drawn("density") and not tab.drawn("arrows")
    for name in ("Trails", "Velocity", "Density"):
        tab.page.get_by_role("checkbox", name=name).check()
    expect(tab.slider("Bandwidth")).to_be_visible()
    assert len(tab.drawn("density")) == 4 and len(tab.drawn("arrows")[0]) == 60

    tab.page.keyboard.press("f")
    tab.page.keyboard.press("t")
    expect(tab.slider("Particles")).to_be_hidden()
    expect(tab.page).to_have_url(re.compile("theme=dark&presenter=1.*trails=1&arrows=1&density=1"))
    assert tab.page.evaluate("parseFloat(getComputedStyle(document.body).fontSize)") > 18
    assert pixel_at(tab, points[-1]) == THEMES["dark"]["accent"]
    expect(iteration(tab)).to_have_text(count)
    tab.page.keyboard.press(" ")
    expect(tab.button("Pause")).to_be_visible()


def test_free_masses_and_acceleration_fit_the_page_and_survive_a_reload(visit):
    tab, measures = visit("preset=letters&m=12&speed=4&trails=1&follow=3"), measures_of("letters")
    tab.page.get_by_role("checkbox", name="Accelerate").check()
    tab.page.get_by_role("checkbox", name="Free masses").check()
    expect(tab.page).to_have_url(re.compile("accelerate=1&free_masses=1"))
    tab.page.reload()
    result = bf.barycenter(measures, 12, step=0.3, init="gaussian", masses="free", accelerate=True)
    tab.wait_until_converged()
    drawn = np.sort(tab.drawn()[0], axis=0)
    np.testing.assert_allclose(drawn, np.sort(result.points, axis=0), **DRAWN)
    expect(tab.page.get_by_text("have settled on it")).to_be_visible()
    assert tab.page.locator(".left").evaluate("(box) => box.scrollHeight - box.clientHeight") == 0
    tab.button("Reset").click()
    expect(tab.page.get_by_text("have not reached it yet")).to_be_visible()


def test_the_keyboard_clicks_on_the_stage_and_pages_keep_their_settings(visit):
    tab = visit("preset=pair&m=1&speed=4")
    tab.wait_until_converged()
    tab.drawn()
    # The cross appears in the middle of the stage, where the only particle is.
    tab.stage().press("Enter")
    tab.stage().press("Enter")
    own = re.compile(r"\?preset=pair&m=1&follow=0&speed=4$")
    expect(tab.page).to_have_url(own)
    tab.page.get_by_role("link", name="Your data").press("Enter")
    expect(tab.page).to_have_url(re.compile(r"\?page=data$"))
    tab.page.get_by_role("link", name="Flow").click()
    expect(tab.page).to_have_url(own)
    expect(tab.page.get_by_text("Following one particle")).to_be_visible()


def test_two_visitors_do_not_share_state_and_a_mistake_can_be_mended(visit):
    first, second = visit("preset=pair&m=10&speed=4"), visit("preset=pair&m=10&speed=4")
    first.enter("Ring", 0)
    first.enter("Square", 0)
    expect(first.page.get_by_role("alert")).to_contain_text("weights")
    first.enter("Square", 1)
    first.wait_until_converged()
    second.wait_until_converged()
    assert first.drawn()[0][:, 0].mean() == pytest.approx(2.5, abs=0.01)
    assert second.drawn()[0][:, 0].mean() == pytest.approx(0, abs=0.01)
    expect(second.page.get_by_role("alert")).to_have_count(0)


def test_a_started_server_sends_no_script_for_widgets_that_the_app_lacks(visit):
    page = visit("preset=pair").page
    # Only once the server has made its imports.
    for _ in range(120):
        if not page.locator("script[src*=tabulator]").count():
            break
        page.wait_for_timeout(1000)
        page.reload()
    expect(page.locator("script[src*='panel.min']")).to_have_count(1)
    assert not page.locator("script[src*=tabulator]").count()
