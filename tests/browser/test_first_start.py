"""Starting with nothing compiled."""

import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, closing

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.harness import TIMEOUT_SECONDS, Visit, serve

pytestmark = pytest.mark.install
SERVE = [sys.executable, "-m", "baryflow_app.cli", "serve", "--no-browser"]


def python(code, cache, **options):
    variables = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    code = f"from baryflow.transport import *; {code}"
    return subprocess.Popen([sys.executable, "-c", code], env=variables, **options)


@pytest.mark.skipif(sys.platform == "win32", reason="it suspends a process by a signal")
def test_flows_play_while_two_servers_finish_a_cache_that_a_killed_process_left(browser, tmp_path):
    killed = python("warm_up()", tmp_path)
    while len(list(tmp_path.rglob("*.nbc"))) < 2:
        assert killed.poll() is None
        time.sleep(0.01)
    killed.kill()
    killed.wait()

    with ExitStack() as stack:
        variables, tabs, compilers = {"NUMBA_CACHE_DIR": str(tmp_path)}, [], []
        for command in (SERVE, None):
            server = stack.enter_context(serve(command=command, env=variables))
            deadline = time.monotonic() + TIMEOUT_SECONDS
            while not (children := psutil.Process(server.process.pid).children()):
                assert time.monotonic() < deadline
                time.sleep(0.05)
            # Held still, so that whatever the page shows, it shows without the kernel.
            compilers += children
            children[0].send_signal(signal.SIGSTOP)
            tab = stack.enter_context(closing(Visit(browser, f"{server.url}?m=30&step=0.5")))
            expect(tab.page.get_by_text("First start")).to_be_visible()
            moved = """(canvas) => {
                const xy = String(canvas.shown("particles")[0]?.xy ?? "");
                return xy && xy !== (canvas.first ||= xy);
            }"""
            tab.page.wait_for_function(moved, arg=tab.stage().element_handle())
            np.testing.assert_allclose(tab.drawn()[0].mean(axis=0), 13.5, atol=1.5)
            tab.button("Pause").click()
            tabs.append((tab, server))
        tabs[0][0].page.get_by_role("link", name="Shapes").click()

        for compiler in compilers:
            compiler.send_signal(signal.SIGCONT)
        for tab, _ in tabs:
            expect(tab.page.get_by_text("First start")).to_be_hidden()
        expect(tabs[0][0].page.get_by_text("Exact").first).to_be_visible()
        tabs[1][0].button("Play").click()
        tabs[1][0].wait_until_converged()
        for tab, server in tabs:
            assert tab.problems == [] and "Traceback" not in server.log()

    check = (
        "import baryflow as bf; assert load_cached(); assert bf.wasserstein([0, 1], [3, 4]) == 3"
    )
    assert python(check, tmp_path).wait() == 0


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_a_terminal_is_told_once_that_the_solver_is_compiling_and_a_pipe_is_not(tmp_path):
    code = (
        "import baryflow as bf; bf.barycenter([[0, 1, 5], [3, 4]], 2, engine='pot'); "
        "import sys; print('done', file=sys.stderr)"
    )
    screen, terminal = os.openpty()
    watched = python(code, tmp_path / "watched", stderr=terminal)
    piped = python(code, tmp_path / "piped", stderr=subprocess.PIPE)
    assert piped.communicate()[1].split() == [b"done"] and watched.wait() == 0
    assert os.read(screen, 9999).count(b"compiling its solver") == 1
    assert python(code, tmp_path / "watched", stderr=terminal).wait() == 0
    assert os.read(screen, 9999).split() == [b"done"]
    os.close(screen), os.close(terminal)
