import re

import numpy as np
from playwright.sync_api import expect

from baryflow_app.pages.lessons.catalog import FLOW_LESSONS, LESSONS
from baryflow_app.pages.lessons.experiments import measure
from baryflow_app.pages.lessons.setups import LANE


def test_a_presenter_walks_through_every_lesson_by_key(visit):
    tab = visit("page=lessons&presenter=1")
    expect(tab.button("Previous lesson")).to_be_disabled()
    for lesson in LESSONS.values():
        expect(tab.page.get_by_role("heading", name=lesson.question)).to_be_visible()
        expect(tab.page.locator(".typeset svg")).to_be_in_viewport(ratio=1)
        expect(tab.page.get_by_text(lesson.claim)).to_have_count(0)
        tab.page.keyboard.press("a")
        expect(tab.page.get_by_text(lesson.claim)).to_be_visible()
        if lesson.name in FLOW_LESSONS:
            expect(tab.slider(lesson.dial.label)).to_be_visible()
        tab.page.keyboard.press("n")
    expect(tab.button("Next lesson")).to_be_disabled()


def test_the_dial_redraws_the_measurement_and_survives_a_reload(visit):
    tab = visit("page=lessons&lesson=outlier")
    tab.enter("Distance of the outlier", 12)
    reading = measure("outlier", 12)
    figure = tab.page.get_by_text(f"{reading.figures['Barycenter']:.3g}", exact=True)
    expect(figure).to_be_visible()
    expect(tab.page).to_have_url(re.compile("distance=12"))
    tab.page.reload()
    expect(figure).to_be_visible()
    np.testing.assert_allclose(tab.drawn("rival")[0], reading.rival.points, atol=1e-4)


def test_the_race_draws_the_accelerated_flow_at_the_same_iteration(visit):
    tab, route = visit("page=lessons&lesson=race&runners=20&speed=4"), measure("race", 20).route
    expect(tab.button("Replay")).to_be_visible()
    expect(tab.page.get_by_text("Accelerated").first).to_be_visible()
    np.testing.assert_allclose(tab.drawn("runners")[0] - (LANE, 0), route[-1], atol=1e-4)
    tab.slider("Iteration").press("Home")
    expect(tab.page.locator(".counter b")).to_have_text("0")
    np.testing.assert_allclose(tab.drawn("runners")[0] - (LANE, 0), tab.drawn()[0], atol=1e-4)
