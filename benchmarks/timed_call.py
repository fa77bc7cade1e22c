"""Time one call of whichever Baryflow is on the path: `large.py` runs this on both its sides.

The request comes pickled on standard input, and the answer goes to standard output as JSON.
"""

import json
import pickle
import sys
from functools import partial

import baryflow as bf
from baryflow.transport import warm_up
from benchmarks.timing import peak_megabytes, timed


def main() -> None:
    name, arrays, options = pickle.load(sys.stdin.buffer)
    inputs = [bf.Measure(points, masses) for points, masses in arrays]
    warm_up()
    if inputs[0].dimension > 3 or "p" in options:  # Loads what is compiled on first use.
        bf.wasserstein(*(mu.points[:1000] for mu in inputs[:2]), options.get("p", 2))
    idle = peak_megabytes()
    if name == "wasserstein":
        seconds, value = timed(partial(bf.wasserstein, *inputs, **options))
    else:
        seconds, state = timed(partial(bf.barycenter, inputs, **options))
        value = state.shape_objective
    peak = peak_megabytes()
    print(json.dumps([seconds, value, peak, peak - idle, bf.__file__]))


if __name__ == "__main__":
    main()
