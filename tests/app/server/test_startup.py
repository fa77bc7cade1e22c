"""Visits that come while the server is still starting, as open tabs do after a restart."""

import subprocess
import sys

# Holds up the first import of a large library, and notes each thread that imports part of one.
_RACE = """
import sys, threading, time
from baryflow_app.pages import import_page
from baryflow_app.server import startup

LIBRARIES = ("holoviews", "sklearn", "pandas")
begun, threads = threading.Event(), set()

class Witness:
    def find_spec(self, name, path, target=None):
        if name.partition(".")[0] in LIBRARIES:
            threads.add(threading.current_thread().name)
            if not begun.is_set():
                begun.set()
                time.sleep(0.5)

sys.meta_path.insert(0, Witness())
startup.distance_matrix = lambda _: ()
starting = threading.Thread(target=startup._prepare, name="starting")
starting.start()
begun.wait()
import_page("lessons")
print(all(name in sys.modules for name in LIBRARIES))
import_page("gaussians")
starting.join()
print(*threads)
"""


def test_one_thread_imports_the_large_libraries_and_a_page_waits_for_it():
    run = subprocess.run([sys.executable, "-c", _RACE], capture_output=True, text=True, timeout=300)
    assert run.stdout.split() == ["True", "starting"], run.stderr
