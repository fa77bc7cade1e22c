"""A server's flows and jobs while another process compiles its kernel."""

import time

import numpy as np
import pytest

import baryflow as bf
from baryflow_app.export.script import python_script
from baryflow_app.flow import sharing
from baryflow_app.flow.inputs import named_inputs
from baryflow_app.flow.model import FlowModel
from baryflow_app.runtime.job import Job, Task
from baryflow_app.runtime.kernel import KERNEL
from baryflow_app.studies.clock import work_time

CLOUDS = [np.random.default_rng(seed).normal(size=(40, 2)) * [1, seed + 1] for seed in range(3)]
INPUTS = named_inputs({str(n): bf.Measure(cloud) for n, cloud in enumerate(CLOUDS)})


@pytest.fixture
def finish_compiling():
    KERNEL.expect()
    KERNEL.missed.set_result(True)
    yield lambda: KERNEL.loaded.set_result(None)
    KERNEL.expect()
    KERNEL.found()


@pytest.mark.parametrize("method", [{}, {"free_masses": True}, {"grow": True}])
def test_a_flow_begins_on_pot_unshared_and_changes_over(session, finish_compiling, method):
    flow = FlowModel(session, inputs=INPUTS, support_size=20, step=0.1, **method)
    session.run_until(lambda: len(flow.history) > 3, flow.playback)
    assert flow.frame.leg.engine == "pot"
    assert not [run for run in sharing._RUNS.values() if run.key[0] == flow.frame.leg.measures]
    finish_compiling()
    last = session.settle(flow)
    assert last.leg.engine == "auto" and last.stop_reason == "converged"
    assert [frame.iteration for frame in flow.frames] == list(range(len(flow.frames)))
    if not method:
        np.testing.assert_allclose(last.points, bf.barycenter(CLOUDS, 20, step=0.1).points)
    exec(python_script(Task(print), last), names := {})
    np.testing.assert_allclose(names["result"].points, last.points, atol=1e-9)


def test_other_work_waits_for_the_kernel_unless_it_needs_none(session, finish_compiling):
    done = []
    Job(session, background=False).start(lambda _: "solved", done.append)
    Job(session, needs_kernel=False).start(lambda _: "read", done.append)
    session.run_until(lambda: done)
    assert done == ["read"]
    finish_compiling()
    session.run_until(lambda: done == ["read", "solved"])


def test_on_windows_solve_time_does_not_use_the_coarse_thread_clock(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    monkeypatch.setattr(time, "thread_time", lambda: 0.015625)
    before = work_time()
    time.sleep(0.001)
    assert work_time() > before
