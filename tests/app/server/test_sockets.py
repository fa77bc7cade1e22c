"""A class on a system that allows few sockets. Visitors hold connections as browsers do."""

import asyncio
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from baryflow_app.server import sockets
from baryflow_app.server.admission import Admission
from benchmarks.visitor import TurnedAwayError, Visitor
from tests.browser.harness import ROOT, serve

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it imitates the others on Linux")
SERVE = ["baryflow_app.cli", "serve", "--no-browser"]
PANEL = ["panel", "serve", str(ROOT / "app"), "--address=127.0.0.1"]


def limited(words, soft, hard):
    code = (
        f"import resource, runpy; resource.setrlimit(resource.RLIMIT_NOFILE, ({soft}, {hard})); "
        f"runpy.run_module({words[0]!r}, run_name='__main__', alter_sys=True)"
    )
    return serve(command=[sys.executable, "-c", code, *words[1:]])


@pytest.mark.parametrize(("words", "path"), [(SERVE, ""), (PANEL, "app")], ids=["ours", "panel"])
def test_newcomers_are_turned_away_before_the_descriptors_run_out(words, path):
    async def arrive(server):
        visitors = [Visitor() for _ in range(40)]
        visits = (one.open(f"{server.url}{path}?preset=pair&m=5") for one in visitors)
        outcomes = await asyncio.gather(*visits, return_exceptions=True)
        assert {type(outcome) for outcome in outcomes} == {type(None), TurnedAwayError}
        assert outcomes.count(None) == 110 - 88
        seated = visitors[outcomes.index(None)]
        await seated.until(lambda: seated.sizes)
        # Idle connections are closed, which leaves one a tab and the one that listens.
        async with asyncio.timeout(60):
            while len(psutil.Process(server.process.pid).net_connections()) > 110 - 88 + 1:
                await asyncio.sleep(0.2)
        for one in visitors:
            one.close()

    with limited(words, 64, 110) as server:
        assert psutil.Process(server.process.pid).rlimit(psutil.RLIMIT_NOFILE) == (110, 110)
        with socket.create_connection(("127.0.0.1", server.port)) as silent:
            with ThreadPoolExecutor(1) as apart:  # Playwright may be running a loop on this thread.
                apart.submit(asyncio.run, arrive(server)).result()
            silent.settimeout(60)
            assert silent.recv(1) == b""
        assert "Traceback" not in server.log() and "room for 22 visitors" in server.log()


def test_on_windows_the_seats_stay_under_what_select_can_watch(monkeypatch):
    monkeypatch.setattr(sockets, "_SELECT_LIMIT", 512)
    monkeypatch.setattr("baryflow_app.server.admission.allowance", sockets.allowance.__wrapped__)
    assert Admission().visitors == 150
    assert Admission(1000).visitors == 424
