"""What a tab keeps through a reload, a dropped connection and a restart, and who may connect."""

import asyncio
import re
import socket
import sys
import threading
import time
from contextlib import closing, contextmanager, suppress

import numpy as np
import psutil
import pytest
from bokeh.util.token import generate_jwt_token
from numpy.testing import assert_allclose
from playwright.sync_api import expect
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from tests.browser.harness import Visit, free_port, serve
from tests.browser.test_data_page import trace, upload, wait_for_mean

pytestmark = pytest.mark.xdist_group("connection")

SERVE = [sys.executable, "-m", "baryflow_app.cli", "serve", "--no-browser"]
# The same command, kept off the network even when it is given --host.
SERVE_ON_LOOPBACK = [
    sys.executable,
    "-c",
    "import baryflow_app.cli.serve as serve; serve.listening_address = lambda _: '127.0.0.1';"
    "import baryflow_app.cli as cli; cli.main()",
    *SERVE[-2:],
]
NAME = "Ζεύς <b>"
KEPT = "() => Object.keys(sessionStorage).some((key) => key.endsWith(' inputs'))"


def bring_inputs(tab, folder):
    """Upload one input and draw another; return their points once the tab has kept them."""
    (folder / "a.csv").write_text("x,y\n-4,0\n-4,2\n4,0\n4,2\n")
    upload(tab, folder / "a.csv")
    wait_for_mean(tab, "particles", (0, 1))
    trace(tab, (1, 1), (3, 1))
    tab.page.get_by_role("textbox", name="Name of input 2").fill(NAME)
    tab.page.keyboard.press("Enter")
    tab.enter("Weight of input 2", 3)
    tab.enter("Particles", 14)
    wait_for_mean(tab, "particles", (1.5, 1))
    expect(tab.page).to_have_url(re.compile("m=14"))
    wait_until_kept(tab)
    return np.vstack(tab.drawn("inputs"))


def wait_until_kept(tab):
    tab.page.wait_for_function("dispatchEvent(new Event('beforeunload', { cancelable: true }))")


def check_restored(tab, points):
    expect(tab.page.get_by_role("textbox", name="Name of input 2")).to_have_value(NAME)
    wait_for_mean(tab, "particles", (1.5, 1))
    assert len(tab.drawn()[0]) == 14
    assert_allclose(np.vstack(tab.drawn("inputs")), points, atol=1e-5)


def test_a_reload_keeps_every_pages_work_in_this_tab_alone(visit, server, tmp_path):
    tab = visit("page=data&speed=4")
    page = tab.page
    points = bring_inputs(tab, tmp_path)
    page.reload()
    check_restored(tab, points)

    page.get_by_role("link", name="Flow").click()
    tab.button("Moons").click()
    expect(page).to_have_url(re.compile("preset=moons"))
    page.reload()
    page.get_by_role("link", name="Your data").click()
    check_restored(tab, points)

    other = page.context.new_page()
    other.goto(page.url)
    expect(other.get_by_role("button", name="Try an example")).to_be_visible()
    assert page.evaluate(KEPT) and not other.evaluate(KEPT)
    other.close()

    tab.button("Workspace").click()
    tab.button("Clear this tab").click()
    page.wait_for_function(f"!({KEPT})()")
    wait_until_kept(tab)
    page.reload()
    expect(tab.button("Try an example")).to_be_visible()
    page.get_by_role("link", name="Flow").click()
    expect(tab.button("Digits")).to_have_attribute("aria-pressed", "true")


def test_inputs_too_large_to_keep_are_announced_before_and_after(visit, tmp_path):
    tab = visit("page=data&m=2")
    page, random = tab.page, np.random.default_rng(0)
    # In base 64 alone, the first would be over Chromium's quota.
    np.save(tmp_path / "fits.npy", random.normal(size=(3000, 300)))
    np.save(tmp_path / "more.npy", random.normal(size=(3000, 300)))
    upload(tab, tmp_path / "fits.npy")
    page.wait_for_function(KEPT)
    upload(tab, tmp_path / "more.npy")
    expect(page.get_by_text("This tab cannot keep these inputs")).to_be_visible()

    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    tab.button("Fit").click()
    page.reload()
    expect(page.get_by_text("so these are from before")).to_be_visible()
    expect(page.get_by_role("textbox", name="Name of input")).to_have_count(1)
    assert asked == ["beforeunload"]


def test_a_drawn_digit_outlives_a_reload(visit):
    tab = visit("page=classify&classifier=paper")
    pad = tab.stage("Drawing pad")
    tab.page.mouse.move(*tab.locate(14, 4, "Drawing pad"))
    tab.page.mouse.down()
    tab.page.mouse.move(*tab.locate(12, 24, "Drawing pad"))
    tab.page.mouse.up()
    expect(tab.button("Undo")).to_be_enabled()
    expect(tab.page).to_have_url(re.compile("example=-1"))
    wait_until_kept(tab)
    (ink,) = tab.drawn("ink", "Drawing pad")
    tab.page.reload()
    expect(tab.button("Undo")).to_be_enabled()
    tab.page.wait_for_function("(pad) => pad.shown('ink').length", arg=pad.element_handle())
    assert_allclose(tab.drawn("ink", "Drawing pad")[0], ink)


def test_a_restart_brings_back_the_view_and_the_inputs(browser, tmp_path):
    with serve(command=SERVE) as server:
        tab = Visit(browser, f"{server.url}?page=data&speed=4")
        points = bring_inputs(tab, tmp_path)
        assert tab.problems == []
        sockets = psutil.Process(server.process.pid).net_connections()
        assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}
    with closing(tab):
        expect(tab.page.get_by_role("alert")).to_contain_text("The server is not answering")
        with serve(command=SERVE, port=server.port):
            expect(tab.page.get_by_role("alert")).to_have_count(0)
            check_restored(tab, points)
            assert not [problem for problem in tab.problems if problem.startswith("request")]


@pytest.fixture(scope="module")
def relay_port():
    return free_port()


@pytest.fixture(scope="module")
def hosted(relay_port):
    hosts = ["lab.example.org:443", "Lab-MacBook.local", f"localhost:{relay_port}"]
    with serve(*(f"--host={host}" for host in hosts), command=SERVE_ON_LOOPBACK) as server:
        yield server


@contextmanager
def relay(port, server_port):
    """A network between browser and server. Every connection is cut when the block ends."""
    ends = []

    def pump(source, target):
        with suppress(OSError):
            while piece := source.recv(65536):
                target.sendall(piece)

    def accept():
        with suppress(OSError):
            while True:
                pair = [listener.accept()[0], socket.create_connection(("127.0.0.1", server_port))]
                ends.extend(pair)
                for way in (pair, pair[::-1]):
                    threading.Thread(target=pump, args=way, daemon=True).start()

    listener = socket.create_server(("127.0.0.1", port))
    threading.Thread(target=accept, daemon=True).start()
    try:
        yield
    finally:
        for end in [listener, *ends]:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()


def test_a_dropped_connection_loses_nothing(browser, hosted, relay_port, tmp_path):
    with relay(relay_port, hosted.port):
        tab = Visit(browser, f"http://localhost:{relay_port}/?page=data&speed=4")
        points = bring_inputs(tab, tmp_path)
    with closing(tab):
        expect(tab.page.get_by_role("alert")).to_contain_text("The server is not answering")
        with relay(relay_port, hosted.port):
            expect(tab.page.get_by_role("alert")).to_have_count(0)
            check_restored(tab, points)


def test_a_refused_origin_is_named_with_its_remedy(browser, hosted):
    with browser.new_page() as page:
        page.goto(f"http://other.localhost:{hosted.port}/")
        expect(page.get_by_role("alert")).to_contain_text(f"--host other.localhost:{hosted.port}")


def test_an_expired_token_is_named_and_a_reload_mends_it(browser, hosted):
    expire_once = """if (!sessionStorage.spent) window.WebSocket = class extends WebSocket {
        constructor(address) { super(address, ["bokeh", "TOKEN"]); sessionStorage.spent = 1; }
    }"""
    with browser.new_page() as page:
        page.add_init_script(expire_once.replace("TOKEN", generate_jwt_token("a", expiration=-9)))
        page.goto(hosted.url)
        expect(page.get_by_role("alert")).to_contain_text("This page has expired")
        page.get_by_role("link", name="Reload").click()
        expect(page.get_by_role("navigation")).to_be_visible()


@pytest.mark.parametrize("same_origin", [True, False])
@pytest.mark.parametrize(
    ("origin", "admitted"),
    [
        ("https://lab.example.org", True),
        ("http://lab-macbook.local:{port}", True),
        ("http://127.0.0.1:{port}", True),
        ("http://lab.example.org", False),
        ("https://lab.example.org:8443", False),
        ("http://stranger.example:{port}", False),
        ("http://localhost:1", False),
        ("null", False),
    ],
)
def test_only_pages_from_the_named_hosts_open_a_session(hosted, origin, admitted, same_origin):
    origin = origin.format(port=hosted.port)
    headers = {"Origin": origin} | ({"Host": origin.split("/")[-1]} if same_origin else {})
    outcome = []

    async def shake_hands():
        request = HTTPRequest(f"ws://127.0.0.1:{hosted.port}/ws", headers=headers)
        try:
            line = await websocket_connect(request, subprotocols=["bokeh", generate_jwt_token("a")])
        except HTTPClientError as error:
            outcome.append(error.code)
        else:
            outcome.append("ACK" in await line.read_message())
            line.close()

    # On a thread, because Playwright keeps a loop running on this one.
    (thread := threading.Thread(target=asyncio.run, args=[shake_hands()])).start()
    thread.join()
    assert outcome == [True if admitted else 403]
    assert "Baryflow is at https://lab.example.org/ " in hosted.log()


def test_a_full_server_asks_a_newcomer_to_wait_and_serves_those_inside(browser):
    with serve("--max-visitors=1", command=SERVE) as server, browser.new_page() as newcomer:
        with closing(Visit(browser, f"{server.url}?preset=pair&speed=4")) as inside:
            newcomer.goto(f"{server.url}?page=lessons")
            expect(newcomer.get_by_role("alert")).to_contain_text("the server is full")
            inside.enter("Particles", 7)
            inside.page.wait_for_function(
                "(stage) => stage.shown('particles')[0]?.xy.length === 14",
                arg=inside.stage().element_handle(),
            )
            assert inside.problems == []
        expect(newcomer.get_by_role("button", name="Next lesson")).to_be_visible()
        assert "Traceback" not in server.log()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot fork")
def test_several_processes_serve_one_port_and_end_with_the_command(browser):
    with serve("--num-procs=2", command=SERVE) as server:
        for size in (7, 8, 9):
            with closing(Visit(browser, f"{server.url}?preset=pair&m={size}&speed=4")) as tab:
                tab.wait_until_converged()
                assert len(tab.drawn()[0]) == size
                assert tab.problems == []
        children = psutil.Process(server.process.pid).children()
        assert len(children) == 2
        assert server.log().count("Baryflow is at") == 1
        assert "Traceback" not in server.log()
    for child in children:
        with suppress(psutil.NoSuchProcess):
            for _ in range(600):
                if child.status() == psutil.STATUS_ZOMBIE:
                    break
                time.sleep(0.1)
            assert child.status() == psutil.STATUS_ZOMBIE


def test_a_page_whose_session_is_refused_ends_on_the_polite_message(browser):
    """A token for another session stands in for a socket that reaches a full process."""
    with serve("--max-visitors=1", command=SERVE) as server, browser.new_page() as newcomer:
        token = generate_jwt_token("elsewhere")
        newcomer.add_init_script(
            f"""window.WebSocket = class extends WebSocket {{
                constructor(address) {{ super(address, ["bokeh", "{token}"]); }}
            }}"""
        )
        newcomer.goto(server.url)
        expect(newcomer.get_by_role("alert").first).to_contain_text("the server is full")
