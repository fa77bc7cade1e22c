"""A class that arrives together."""

import queue
import sys
import threading

import pytest

from baryflow_app.runtime import pool as pool_module
from baryflow_app.runtime.pool import POOL, Pool, Priority
from baryflow_app.server import rush as rush_module
from baryflow_app.server.rush import Rush
from baryflow_app.server.shell import Shell

PATIENCE = 60


@pytest.fixture
def timers(monkeypatch):
    """A rush that lasts until the test ends it, and what it has asked to be called."""
    asked, usual = [], sys.getswitchinterval()
    monkeypatch.setattr(rush_module, "call_after", lambda _, callback: asked.append(callback))
    monkeypatch.setattr(rush_module, "_SECONDS", 1000)
    monkeypatch.setattr(pool_module, "_CROWD_SECONDS", 0)
    monkeypatch.setattr(pool_module, "_TRICKLE_SECONDS", dict.fromkeys(Priority, 1000))
    sys.setswitchinterval(rush_module.CALM_SWITCH_SECONDS)
    yield asked
    sys.setswitchinterval(usual)


def pour_in(rush):
    for _ in range(rush_module._ARRIVALS):
        rush.note_arrival()


def check_that_only_playback_is_done(pool, done):
    for _ in range(20):
        pool.submit(lambda: done.put("playback"), Priority.PLAYBACK)
        assert done.get(timeout=PATIENCE) == "playback"


def test_while_a_class_pours_in_a_sweep_trickles_and_playback_goes_on(monkeypatch, timers):
    pool, done = Pool(cores=2), queue.SimpleQueue()
    rush = Rush(pool)
    for _ in range(rush_module._ARRIVALS):
        pool.submit(lambda: done.put("sweep"), Priority.BACKGROUND)
        assert done.get(timeout=PATIENCE) == "sweep"
        rush.note_arrival()
    pool.submit(lambda: done.put("sweep"), Priority.BACKGROUND)
    check_that_only_playback_is_done(pool, done)
    monkeypatch.setattr(pool_module, "_TRICKLE_SECONDS", {})
    assert done.get(timeout=PATIENCE) == "sweep"


def test_controls_leave_the_loop_a_core_but_do_not_wait_behind_a_long_one(monkeypatch, timers):
    pool, done, gate = Pool(cores=2), queue.SimpleQueue(), threading.Event()
    pour_in(Rush(pool))
    pool.submit(lambda: (done.put("long"), gate.wait()), Priority.CONTROL)
    assert done.get(timeout=PATIENCE) == "long"
    pool.submit(lambda: done.put("short"), Priority.CONTROL)
    check_that_only_playback_is_done(pool, done)
    monkeypatch.setattr(pool_module, "_TRICKLE_SECONDS", {})
    assert done.get(timeout=PATIENCE) == "short"
    gate.set()


def test_threads_take_longer_turns_only_until_the_last_visitor_is_in(monkeypatch, timers):
    calm, rush = sys.getswitchinterval(), Rush(Pool(cores=2))
    rush.note_arrival()
    assert sys.getswitchinterval() == calm
    pour_in(rush)
    timers.pop()()
    assert sys.getswitchinterval() > calm
    later = rush_module.time.monotonic() + 1001
    monkeypatch.setattr(rush_module, "time", type("Later", (), {"monotonic": lambda: later}))
    timers.pop()()
    assert sys.getswitchinterval() == calm
    assert not timers


@pytest.mark.parametrize(
    ("link", "shown"),
    [
        ({"page": "shapes", "m": "101"}, "particles"),
        ({"page": "pictures", "m": "501"}, "particles"),
        ({"page": "digits", "view": "styles", "images": "11"}, "particles"),
        ({"page": "posterior"}, "draws"),
        ({"page": "clustering"}, "rows"),
    ],
)
def test_a_page_gets_its_first_picture_while_background_work_stands_still(
    monkeypatch, session, link, shown
):
    submit = POOL.submit
    monkeypatch.setattr(
        POOL,
        "submit",
        lambda call, priority: priority is Priority.BACKGROUND or submit(call, priority),
    )
    page = Shell(session, link).element

    def layers(element):
        own = [name for name, group in getattr(element, "_layers", {}).items() if group]
        return own + [name for child in element.objects for name in layers(child)]

    session.run_until(lambda: shown in layers(page))
    assert not session.notices
