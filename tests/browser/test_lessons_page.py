import re

import numpy as np
from playwright.sync_api import expect

from baryflow_app.pages.lessons.catalog import LESSONS
from baryflow_app.pages.lessons.experiments import measure


def test_a_presenter_walks_through_every_lesson_by_key(visit):
    tab = visit("page=lessons&presenter=1")
    expect(tab.button("Previous lesson")).to_be_disabled()
    for lesson in LESSONS.values():
        expect(tab.page.get_by_text(lesson.claim)).to_be_visible()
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
