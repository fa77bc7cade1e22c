import threading
import uuid
from collections import Counter
from functools import partial

import pytest

from baryflow import InputError
from baryflow_app.studies import gaussians
from baryflow_app.studies.runner import run_tasks
from baryflow_app.studies.study import Chart, Study
from baryflow_app.sweep import model as sweep_module
from baryflow_app.sweep.model import Sweep


class Script:
    """A study of three tasks of two rows, whose last task waits at `gate` between its rows."""

    def __init__(self):
        self.name = uuid.uuid4()
        self.computed = Counter()
        self.gate = threading.Event()
        self.failure = None

    def __reduce__(self):
        # Tasks are cached by their pickle.
        return str, (self.name,)

    def plan(self, full):
        tasks = [partial(Script.rows, self, task) for task in range(4 if full else 3)]
        return Study("", "", tasks, Chart("x", "x", {"y": "y"}))

    def rows(self, task):
        for x in range(2):
            if (task, x) == (2, 1):
                assert self.gate.wait(120)
                if self.failure:
                    raise self.failure
            self.computed[task, x] += 1
            yield {"x": x, "y": task}


@pytest.fixture
def script(monkeypatch):
    monkeypatch.setattr(sweep_module, "_BATCH_SECONDS", 0)
    script = Script()
    yield script
    script.gate.set()


def started(session, plan):
    sweep = Sweep(session, plan)
    sweep.start()
    return sweep


def test_a_page_gets_the_command_lines_rows(session):
    plan = partial(gaussians.plan, repetitions=1)
    sweep = started(session, plan)

    session.run_until(lambda: sweep.complete)

    assert sweep.rows == run_tasks(plan().tasks, n_jobs=1)


def test_rows_arrive_before_the_end_and_a_cancelled_sweep_resumes(session, script):
    sweep = started(session, script.plan)
    session.run_until(lambda: len(sweep.rows) == 5)
    assert (sweep.job.done, sweep.job.total, sweep.complete) == (2, 3, False)

    sweep.job.cancel()
    assert len(sweep.rows) == 5
    script.gate.set()
    sweep.start()
    session.run_until(lambda: sweep.complete)

    assert [row["y"] for row in sweep.rows] == [0, 0, 1, 1, 2, 2]
    assert [script.computed[task, x] for task in (0, 1) for x in (0, 1)] == [1, 1, 1, 1]


def test_visitors_share_a_task_under_way(session, script):
    first = started(session, script.plan)
    session.run_until(lambda: len(first.rows) == 5)
    second = started(session, script.plan)
    session.run_until(lambda: len(second.rows) == 5)

    first.job.cancel()
    script.gate.set()
    session.run_until(lambda: second.complete)

    assert (len(first.rows), len(second.rows)) == (5, 6)
    assert set(script.computed.values()) == {1}


def test_a_new_setting_runs_only_a_sweep_that_was_started(session, script):
    script.gate.set()
    sweep = Sweep(session, script.plan)
    sweep.full = True
    assert not sweep.job.running

    sweep.start()
    sweep.full = False
    session.run_until(lambda: sweep.complete)

    assert len(sweep.rows) == 6


def test_a_failure_is_shown_keeps_the_rows_and_is_not_cached(session, script):
    script.failure = InputError("no such data")
    script.gate.set()
    sweep = started(session, script.plan)
    session.run_until(lambda: sweep.job.error)
    assert (sweep.job.error, len(sweep.rows), sweep.complete) == ("no such data", 5, False)

    script.failure = None
    sweep.start()
    session.run_until(lambda: sweep.complete)

    assert len(sweep.rows) == 6
