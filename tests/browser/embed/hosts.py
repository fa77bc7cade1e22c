"""Pages that are not ours: a served script and a JupyterLab."""

import os
import re
import secrets
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager

from tests.browser.harness import TIMEOUT_SECONDS, Server, Visit, free_port, serve

_OUTSIDE = re.compile(r"^https?://(?!(localhost|127\.0\.0\.1):)")


class HostVisit(Visit):
    """A tab on a page that lacks the app's navigation."""

    def __init__(self, browser, url, size=(1366, 1100)):
        self.problems = []
        self.page = browser.new_page(viewport={"width": size[0], "height": size[1]})
        self.page.set_default_timeout(1000 * TIMEOUT_SECONDS)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("console", self._check_message)
        self.page.on("request", self._check_request)
        # What a host asks of the network is a problem, and is never sent.
        self.page.route(_OUTSIDE, lambda route: route.abort())
        self.page.goto(url)
        self.views = self.page.locator(".flow-view")

    def _check_message(self, message):
        # Warnings here are the host's: JupyterLab's own, and WebGL's for want of a graphics card.
        if message.type == "error":
            super()._check_message(message)


def serve_scripts(*paths):
    panel = [sys.executable, "-m", "panel", "serve", "--address", "127.0.0.1"]
    return serve(command=[*panel, *map(str, paths)])


@contextmanager
def jupyterlab(folder, prefix="/"):
    """Serve the notebooks in `folder`, with none of the user's settings and no news or updates."""
    port, token = free_port(), secrets.token_hex()
    options = [
        *(
            "--no-browser",
            "--allow-root",
            "--ip=127.0.0.1",
            f"--port={port}",
            "--expose-app-in-browser",
        ),
        f"--IdentityProvider.token={token}",
        f"--ServerApp.base_url={prefix}",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    log_path = folder / "server.log"
    with log_path.open("wb") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options],
            cwd=folder,
            env=os.environ | {name: str(folder / f".{name}") for name in homes},
            stdout=log,
            stderr=subprocess.STDOUT,
        )
    url = f"http://localhost:{port}{prefix}lab/tree/{{}}?token={token}"
    server = Server(url, port, process, log_path)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + TIMEOUT_SECONDS
    try:
        while True:
            try:
                direct.open(f"http://127.0.0.1:{port}{prefix}api").close()
                break
            except OSError:
                assert process.poll() is None and time.monotonic() < deadline, server.log()
                time.sleep(0.1)
        yield server
    finally:
        # Not killed, so that it stops its kernels.
        process.terminate()
        process.wait(TIMEOUT_SECONDS)
