"""The app in Firefox, through Mozilla's own driver: Playwright drives only its patched build."""

import os
import shutil

import numpy as np
import pytest
from marionette_driver import Wait
from marionette_driver.marionette import Marionette
from numpy.testing import assert_allclose

import baryflow as bf
from baryflow_app.flow.presets import scene
from tests.browser.harness import TIMEOUT_SECONDS, free_port, shows_chart

FIND = """const find = (root, selector) => root.querySelector(selector) ??
    [...root.querySelectorAll("*")].map((one) => one.shadowRoot && find(one.shadowRoot, selector))
    .find(Boolean);"""


@pytest.fixture
def firefox(tmp_path):
    if not (path := shutil.which("firefox-esr") or shutil.which("firefox")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No Firefox found on PATH.")
    # Whatever Firefox looks up for itself stays on this machine.
    offline = {"network.dns.forceResolve": "127.0.0.1"}
    driver = Marionette(
        app="fxdesktop",
        bin=path,
        headless=True,
        port=free_port(),
        prefs=offline,
        gecko_log=str(tmp_path / "log"),
    )
    driver.start_session()
    driver.set_window_rect(width=1366, height=768)
    yield driver
    driver.cleanup()


def test_firefox_plays_the_flow_and_draws_a_chart(firefox, server):
    def found(selector, then=""):
        script = f"{FIND} return find(document, arguments[0]){then}"
        return firefox.execute_script(script, [selector], sandbox=None)

    wait = Wait(firefox, TIMEOUT_SECONDS, interval=0.3)
    firefox.navigate(f"{server.url}?preset=moons&m=17&speed=4")
    wait.until(lambda _: found("p[role=status]", "?.textContent.includes('Converged')"))
    particles = "?.shown('particles')[0]"
    wait.until(lambda _: not found("[aria-label='Particle flow']", f"{particles}.moving"))
    measures = [source.measures[0] for source in scene("moons").inputs]
    expected = bf.barycenter(measures, 17, step=0.3, init="gaussian")
    drawn = found("[aria-label='Particle flow']", f"{particles}.xy")
    assert_allclose(np.reshape(drawn, (-1, 2)), expected.points, atol=1e-4)

    firefox.navigate(f"{server.url}?page=gaussians&view=sweep")
    wait.until(lambda _: shows_chart(firefox.screenshot(format="binary")))
