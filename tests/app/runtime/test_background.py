"""The pool, jobs and the cache."""

import queue
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from baryflow import InputError
from baryflow_app.runtime import pool as pool_module
from baryflow_app.runtime.cache import Cache
from baryflow_app.runtime.job import Job
from baryflow_app.runtime.pool import Pool, Priority

PATIENCE = 60


@pytest.fixture
def gate():
    gate = threading.Event()
    yield gate
    gate.set()


@pytest.mark.parametrize("load", [Priority.BACKGROUND, Priority.PLAYBACK])
def test_a_control_is_answered_however_much_else_is_queued(gate, load):
    pool, answered, running = Pool(cores=2), threading.Event(), threading.Semaphore(0)
    for _ in range(20):
        pool.submit(lambda: (running.release(), gate.wait()), load)
    assert running.acquire(timeout=PATIENCE) and running.acquire(timeout=PATIENCE)
    pool.submit(answered.set, Priority.CONTROL)
    assert answered.wait(PATIENCE)


def test_a_free_worker_takes_controls_then_one_sweep_then_playback(gate):
    pool, order, finished = Pool(cores=2), [], threading.Event()
    first_gate = threading.Event()
    for blocker in (gate, gate, gate, first_gate):
        pool.submit(blocker.wait, Priority.CONTROL)
    pool.submit(lambda: (order.append("playback"), finished.set()), Priority.PLAYBACK)
    pool.submit(lambda: order.append("sweep"), Priority.BACKGROUND)
    pool.submit(lambda: order.append("control"), Priority.CONTROL)
    withdrawn = finished.set
    pool.submit(withdrawn, Priority.CONTROL)
    assert pool.withdraw(withdrawn, Priority.CONTROL)
    assert not pool.withdraw(withdrawn, Priority.CONTROL)
    first_gate.set()
    assert finished.wait(PATIENCE)
    assert order == ["control", "sweep", "playback"]


def test_partial_results_and_progress_arrive_in_order_on_the_sessions_thread(session):
    def count(task):
        for number in range(4):
            task.progress(number + 1, 4, "counting")
            yield number

    job, seen = Job(session), []
    job.start(
        count,
        lambda number: seen.append((number, job.done, threading.current_thread())),
        on_done=lambda: seen.append("done"),
    )
    session.run_until(lambda: not job.running)
    assert seen == [*((n, n + 1, threading.current_thread()) for n in range(4)), "done"]


def endless(closed):
    def work(task):
        try:
            while True:
                yield "old"
        finally:
            closed.set()

    return work


def test_superseded_work_is_stopped_and_nothing_more_of_it_arrives(session):
    job, seen, closed = Job(session), [], threading.Event()
    job.start(endless(closed), seen.append)
    session.run_until(lambda: seen)
    seen.clear()
    job.start(lambda task: "new", seen.append)
    assert closed.wait(PATIENCE)
    session.run_until(lambda: not job.running)
    assert seen == ["new"]


def test_closing_a_session_interrupts_and_releases_its_work(session):
    started, interrupted, closed, seen = (*(threading.Event() for _ in range(3)), [])
    Job(session).start(endless(closed), seen.append)
    Job(session, background=False).start(
        lambda task: (task.on_cancel(interrupted.set), started.set(), interrupted.wait()),
        seen.append,
    )
    session.run_until(lambda: seen and started.is_set())
    session.close()
    assert interrupted.is_set() and closed.wait(PATIENCE)
    assert not session.tasks


@pytest.mark.parametrize(
    ("error", "shown"),
    [(InputError("no points"), "no points"), (KeyError(3), "Something went wrong (KeyError: 3)")],
)
def test_a_failure_becomes_a_notice_and_the_job_works_again(session, error, shown):
    def fail(task):
        raise error

    job, seen = Job(session), []
    job.start(fail, seen.append, on_done=lambda: seen.append("done"))
    session.run_until(lambda: not job.running)
    assert (job.error, session.notices, seen) == (shown, [(0, shown)], [])
    job.start(lambda task: 1, seen.append)
    session.run_until(lambda: not job.running)
    assert (job.error, seen) == ("", [1])


def test_the_cache_forgets_the_least_recently_used_past_its_size():
    cache, block = Cache(max_bytes=350_000), np.zeros(100_000, dtype=np.uint8)
    for key in "abc":
        cache.put(key, {"nested": [block]})
    cache.get("a")
    cache.put("d", block)
    cache.put("too large", np.zeros(100_000))
    assert [key for key in ("a", "b", "c", "d", "too large") if cache.get(key) is None] == [
        "b",
        "too large",
    ]
    assert 300_000 < cache.bytes <= cache.max_bytes


def test_visitors_who_ask_together_share_one_computation_and_a_failure_is_not_kept():
    cache, calls, everyone = Cache(max_bytes=10_000), [], threading.Barrier(6)
    with pytest.raises(ZeroDivisionError):
        cache.fetch("key", lambda: 1 / 0)

    def ask(_):
        everyone.wait()
        return cache.fetch("key", lambda: calls.append(np.sort(np.arange(10**6)[::-1])) or 7)

    with ThreadPoolExecutor(6) as visitors:
        assert list(visitors.map(ask, range(6))) == [7] * 6
    assert len(calls) == 1


def test_in_a_crowd_controls_are_answered_and_a_sweep_only_trickles(monkeypatch):
    monkeypatch.setattr(pool_module, "_CROWD_SECONDS", 1000)
    monkeypatch.setattr(pool_module, "_TRICKLE_SECONDS", {Priority.BACKGROUND: 1000})
    pool, done = pool_module.Pool(cores=2), queue.SimpleQueue()
    pool.submit(lambda: done.put("first of the sweep"), Priority.BACKGROUND)
    assert done.get(timeout=60) == "first of the sweep"
    pool.give_way()
    pool.submit(lambda: done.put("second of the sweep"), Priority.BACKGROUND)
    for _ in range(20):
        pool.submit(lambda: done.put("control"), Priority.CONTROL)
        assert done.get(timeout=60) == "control"
    monkeypatch.setattr(pool_module, "_CROWD_SECONDS", 0.01)
    pool.give_way()
    pool.submit(lambda: None, Priority.CONTROL)
    assert done.get(timeout=60) == "second of the sweep"


def test_an_arriving_class_holds_a_sweep_in_the_gaps_too(monkeypatch):
    for name, value in {
        "_CROWD_SECONDS": 0.001,
        "_GAP_SECONDS": 1e3,
        "_LASTING_SECONDS": 1e3,
    }.items():
        monkeypatch.setattr(pool_module, name, value)
    pool, done = Pool(cores=2), queue.SimpleQueue()
    for step in ("first", "second"):
        pool.give_way(arrival=True)
        while pool.crowded:
            pass
        pool.submit(lambda step=step: done.put(step), Priority.BACKGROUND)
        if step == "first":
            assert done.get(timeout=PATIENCE) == step
    for priority in [Priority.CONTROL, Priority.PLAYBACK] * 10:
        pool.submit(lambda priority=priority: done.put(priority), priority)
        assert done.get(timeout=PATIENCE) == priority
    monkeypatch.setattr(pool_module, "_LASTING_SECONDS", 0)
    pool.give_way(arrival=True)
    assert done.get(timeout=PATIENCE) == "second"


def test_a_first_picture_is_not_held_by_a_crowd_and_leaves_threads_for_the_rest(monkeypatch, gate):
    monkeypatch.setattr(pool_module, "_CROWD_SECONDS", 1000)
    pool, done = Pool(cores=2), queue.SimpleQueue()
    pool.give_way()
    for _ in range(20):
        pool.submit(lambda: done.put("picture"), Priority.FIRST_PICTURE)
        assert done.get(timeout=PATIENCE) == "picture"
    for _ in range(20):
        pool.submit(gate.wait, Priority.FIRST_PICTURE)
    pool.submit(lambda: (done.put("playback"), gate.wait()), Priority.PLAYBACK)
    assert done.get(timeout=PATIENCE) == "playback"
    pool.submit(lambda: done.put("control"), Priority.CONTROL)
    assert done.get(timeout=PATIENCE) == "control"
