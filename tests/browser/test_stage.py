import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import baryflow as bf
from tests.browser.test_data_page import trace, wait_for_mean
from tests.browser.test_flow_page import iteration, measures_of, wait_for_particles
from tests.browser.touch import touch_screen


def scale(tab, stage="Particle flow"):
    """Pixels to a unit along x."""
    return tab.locate(1, 0, stage)[0] - tab.locate(0, 0, stage)[0]


def wheel(tab, place, notches):
    tab.page.mouse.move(*place)
    for _ in range(abs(notches)):
        tab.page.mouse.wheel(0, -100 * np.sign(notches).item())
    tab.page.evaluate("new Promise(requestAnimationFrame)")


def drag(tab, start, shift, button="left"):
    tab.page.mouse.move(*start)
    tab.page.mouse.down(button=button)
    tab.page.mouse.move(*np.add(start, shift), steps=3)
    tab.page.mouse.up(button=button)


def test_the_zoom_outlasts_live_frames_but_not_new_inputs(visit):
    tab = visit("preset=pair&m=12&speed=4")
    result = bf.barycenter(measures_of("pair"), 12, step=0.3, init="gaussian")
    wait_for_particles(tab, result.points)
    reset, point = tab.button("Reset zoom"), result.points[5]
    whole, place = scale(tab), np.round(tab.locate(*point))
    expect(reset).to_have_count(0)

    wheel(tab, place, 4)
    zoomed = scale(tab)
    assert zoomed > 2 * whole
    assert_allclose(tab.locate(*point), place, atol=2)
    drag(tab, place, (60, -40))
    assert_allclose(tab.locate(*point), np.add(place, (60, -40)), atol=2)
    tab.enter("Ring", 1.05)
    expect(tab.page).to_have_url(re.compile("weights="))
    assert "follow" not in tab.page.url
    result = bf.barycenter(measures_of("pair"), init=result.points, step=0.3, weights=(1.05, 1))
    wait_for_particles(tab, result.points)
    assert scale(tab) == pytest.approx(zoomed)
    tab.page.mouse.click(*tab.locate(*result.points[5]))
    expect(tab.page).to_have_url(re.compile("follow=5"))
    reset.click()
    assert scale(tab) == pytest.approx(whole)

    tab.stage().press("+")
    assert scale(tab) == pytest.approx(1.5 * whole)
    before = tab.locate(0, 0)
    tab.stage().press("Shift+ArrowLeft")
    assert_allclose(np.subtract(tab.locate(0, 0), before), (40, 0), atol=1e-6)
    tab.stage().press("0")
    assert scale(tab) == pytest.approx(whole)

    # The second change keeps the bounds, as all digits share a window.
    for choice in (tab.button("Digits"), tab.page.get_by_role("radio", name="1", exact=True)):
        tab.stage().press("+")
        expect(reset).to_be_visible()
        choice.click()
        expect(reset).to_have_count(0)
        tab.wait_until_converged()


def test_drawing_and_dragging_stay_true_when_zoomed(visit):
    tab = visit("page=data&m=12&speed=4")
    expect(tab.page.locator("canvas[data-pointer=draw]")).to_be_visible()
    trace(tab, (-1, 1), (0, 1))
    wait_for_mean(tab, "particles", (-0.5, 1))
    whole, place, swipe = scale(tab), np.array(tab.locate(0.5, 0.5)), touch_screen(tab)

    swipe((place - (30, 0), place - (60, 0)), (np.add(place, (30, 0)), np.add(place, (60, 0))))
    assert scale(tab) == pytest.approx(2 * whole, rel=0.02)
    drag(tab, place, (20, 10), "middle")
    assert_allclose(tab.locate(0.5, 0.5), np.add(place, (20, 10)), atol=2)
    swipe((tab.locate(1.5, -0.5), tab.locate(1.5, 0.5)))
    wait_for_mean(tab, "particles", (0.5, 0.5))
    assert len(tab.drawn("inputs")) == 2

    tab.page.get_by_role("radio", name="Move").check()
    expect(tab.page.locator("canvas[data-pointer=drag]")).to_be_visible()
    trace(tab, (1.5, 0), (1.5, 0.5), (1.5, 1))
    wait_for_mean(tab, "particles", (0.5, 1))
    assert scale(tab) == pytest.approx(2 * whole, rel=0.02)
    tab.button("Fit").click()
    expect(tab.button("Reset zoom")).to_have_count(0)


def test_a_page_that_scrolls_keeps_the_wheel_and_a_lone_finger(visit):
    tab = visit("preset=pair&m=1&speed=4", size=(390, 700))
    tab.wait_until_converged()
    whole, swipe = scale(tab), touch_screen(tab)
    place = np.array(tab.locate(*tab.drawn()[0][0]))
    swipe((place, place))
    expect(tab.page).to_have_url(re.compile("follow=0"))

    def assert_scrolls(gesture):
        top = tab.stage().bounding_box()["y"]
        gesture(np.array(tab.locate(0, 0)))
        moved = "([canvas, top]) => canvas.getBoundingClientRect().top < top - 20"
        tab.page.wait_for_function(moved, arg=[tab.stage().element_handle(), top])
        expect(tab.button("Reset zoom")).to_have_count(0)

    whole, place = scale(tab), np.array(tab.locate(0, 0))
    swipe((place - (20, 0), place - (60, 30)), (np.add(place, (20, 0)), np.add(place, (60, -30))))
    assert scale(tab) == pytest.approx(3 * whole, rel=0.02)
    swipe((place, np.add(place, (0, 50))))
    assert_allclose(tab.locate(0, 0), np.add(place, (0, 20)), atol=3)
    tab.stage().press("Escape")
    tab.page.keyboard.down("Control")
    wheel(tab, place, 1)
    tab.page.keyboard.up("Control")
    assert scale(tab) > 1.2 * whole
    tab.stage().press("0")

    assert_scrolls(lambda place: wheel(tab, place, -1))
    expect(tab.page.get_by_text("and scroll to zoom").first).to_be_attached()
    assert_scrolls(lambda place: swipe((place, place - (0, 80))))


def test_a_curve_tells_its_values_and_goes_to_an_iteration(visit):
    tab = visit("preset=pair&m=12&speed=4")
    states = list(bf.flow(measures_of("pair"), 12, step=0.3, init="gaussian"))
    wait_for_particles(tab, states[-1].points)
    readout = tab.page.locator(".readout:visible")
    curves = [("Objective curve", 3, "objective"), ("Velocity curve", 5, "velocity_norm")]
    for label, at, name in curves:
        point = tab.drawn("curve", label)[-1][at]
        wheel(tab, tab.locate(*point, label), 2)
        expect(tab.button("Reset zoom").last).to_be_visible()
        zoomed, place = scale(tab, label), tab.locate(point[0] + 0.02, point[1], label)
        tab.page.mouse.move(*place)
        expect(readout).to_contain_text(f"Iteration {at} · ")
        value = float(readout.inner_text().split()[-1].replace("−", "-"))
        assert value == pytest.approx(getattr(states[at], name), rel=1e-5)
        tab.page.mouse.click(*place)
        expect(iteration(tab)).to_have_text(str(at))
        wait_for_particles(tab, states[at].points)
        assert scale(tab, label) == pytest.approx(zoomed)
    tab.page.mouse.move(5, 5)
    expect(readout).to_have_count(0)
