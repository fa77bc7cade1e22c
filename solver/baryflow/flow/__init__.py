"""The particle flow. `descent.py` is the method; every other module here serves or extends it."""

import sys

from baryflow.flow.api import barycenter, flow, median
from baryflow.flow.run import Run
from baryflow.flow.start import choose_start
from baryflow.flow.state import State

# Pickles of releases 0.1 and 0.2 name this module.
sys.modules["baryflow.state"] = sys.modules["baryflow.flow.state"]
