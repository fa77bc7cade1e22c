"""The app behind jupyter-server-proxy, under a prefix such as JupyterHub gives each user."""

from contextlib import closing

import numpy as np
from playwright.sync_api import expect

import baryflow as bf
from tests.browser.embed.hosts import HostVisit, jupyterlab
from tests.browser.test_data_page import download, upload, wait_for_mean


def test_the_launcher_opens_the_app_where_files_go_up_and_down_and_outlive_a_reload(
    browser, tmp_path
):
    rng = np.random.default_rng(0)
    clouds = {"a.npy": rng.normal(size=(40, 2)), "b.npy": rng.normal(size=(40, 2)) + 6}
    # A workspace of this one is longer than the messages that the proxy passes on.
    for name, cloud in (clouds | {"long.npy": rng.normal(size=(1200, 1000))}).items():
        np.save(tmp_path / name, cloud)
    mean = np.mean(list(clouds.values()), axis=(0, 1))
    with (
        jupyterlab(tmp_path, "/user/one/") as server,
        closing(HostVisit(browser, server.url.replace("/tree/{}", ""))) as tab,
    ):
        with tab.page.expect_popup() as opening:
            tab.page.locator(".jp-LauncherCard", has_text="Baryflow").click()
        page = tab.page = opening.value
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: tab.problems.append(str(error)))
        page.on("response", lambda reply: reply.status < 400 or tab.problems.append(reply.url))
        page.get_by_role("link", name="Your data").click()
        upload(tab, *(tmp_path / name for name in clouds))
        wait_for_mean(tab, "particles", mean)
        tab.wait_until_converged()
        (result,) = bf.read_measures(download(tab, "Export", "Particles (CSV)", tmp_path))
        np.testing.assert_allclose(result.mean, mean, atol=1e-3)

        page.reload()
        assert "/user/one/baryflow/?page=data" in page.url
        wait_for_mean(tab, "particles", mean)

        page.evaluate("sessionStorage.clear()")
        page.reload()
        upload(tab, tmp_path / "long.npy")
        expect(page.get_by_text("1,200 points").first).to_be_visible()
        saved = download(tab, "Workspace", "Save workspace", tmp_path)
        assert saved.stat().st_size > 8e6
        assert tab.problems == []
