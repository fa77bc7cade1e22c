import _thread
import multiprocessing
import os
import signal
import threading

import pytest

from baryflow.transport.threads import CORES, Halt, share


def meet(threads):
    """Share a job that ends only if all the threads turn up."""
    barrier = threading.Barrier(threads, timeout=5)

    def drain(_leading):
        barrier.wait()

    share(drain, threads, 10**6, Halt())


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_has_assistants_of_its_own():
    meet(CORES + 1)
    child = multiprocessing.get_context("fork").Process(target=meet, args=(2,))
    child.start()
    child.join()
    assert child.exitcode == 0


def test_ctrl_c_halts_the_threads_of_a_long_solve(request):
    # A shell has its background jobs ignore the signal, and this test would then never end.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    halt = Halt()

    def drain(_leading):
        _thread.interrupt_main()
        while not halt.flag[0]:
            pass

    with pytest.raises(KeyboardInterrupt):
        share(drain, 1, 10**9, halt)
