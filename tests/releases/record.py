"""Store what a user of the installed release might keep: `python -m tests.releases.record FOLDER`.

Run it once for each release, with that release importable, and never again on its folder.
"""

import pickle
import sys
from itertools import islice
from pathlib import Path

import numpy as np

import baryflow as bf
import baryflow_datasets
from baryflow.io import measure_csv, measure_npz


def clouds():
    rng = np.random.default_rng(0)
    scales = ([3, 1], [1, 3], [2, 2])
    return [bf.Measure(rng.normal(size=(60, 2)) * each, rng.random(60)) for each in scales]


def rows():
    rng = np.random.default_rng(1)
    return rng.normal(size=(300, 3)) + 6 * np.eye(3)[rng.integers(3, size=300)]


def digits(first):
    mnist = baryflow_datasets.mnist()
    return mnist.data[first::100], mnist.labels[first::100]


def seeded_results():
    """Calls whose result is fixed by their seed. No two plans tie on these inputs."""
    measures = clouds()
    return {
        "kmeans": bf.barycenter(measures, 15).points,
        "sample": bf.barycenter(measures, 15, init="sample", step=0.3, random_state=4).points,
        "gaussian": bf.barycenter(measures, 15, init="gaussian", weights=[1, 2, 5]).points,
        "refined": bf.barycenter(measures, 15, refine=True).points,
        "grown": bf.barycenter(measures, 20, init=bf.barycenter(measures, 5)).points,
        "median": bf.median(measures, 15).points,
        "bound": bf.lower_bound(measures),
        "posterior": bf.combine_posteriors([each.points for each in measures]),
        "centres": bf.DVQ(3, 2).fit(rows()).cluster_centers_,
    }


OPTIONS = {
    "plain": {},
    "short": {"max_iter": 3},
    "scored": {"max_iter": 0},
    "pot": {"engine": "pot", "step": 0.3},
    "median": {"towards": "median"},
    "accelerated": {"accelerate": True},
    "accelerated median": {"accelerate": True, "towards": "median"},
    "refined": {"refine": True},
    "refined unequal": {"refine": True, "masses": [1, 2, 3, 4, 5, 6]},
    "free": {"masses": "free"},
    "free and short": {"masses": "free", "max_iter": 14},
    "everything": {"masses": "free", "refine": True, "accelerate": True},
}


def seeded_runs():
    """Every state's iteration, objective and stop, with each option, before and after steering."""
    rng = np.random.default_rng(2)
    large = [rng.normal(size=(2500, 2)) * each for each in ([3, 1], [1, 3])]
    runs = {name: bf.flow(clouds(), 6, **options) for name, options in OPTIONS.items()}
    runs["coarse"] = bf.flow(large, 30, accelerate=True)
    runs["leap"] = bf.flow(large, init=large[0][:30], accelerate=True)
    traces = {}
    for name, run in runs.items():
        states = list(run)
        count = len(states[0].weights)
        run.steer(weights=range(1, count + 1))
        states += islice(run, 2)
        run.steer(step=0.4, points=states[-1].points + 0.5)
        states += run
        stops = [None, "converged", "max_iter"]
        traces[name] = [(s.iteration, s.objective, stops.index(s.stop_reason)) for s in states]
    return traces


def record(folder):
    state = bf.barycenter(clouds(), 15)
    estimators = {
        "classifier": bf.BarycenterClassifier(12).fit(*digits(0)),
        "styles": bf.BarycenterClassifier(12, n_prototypes=2, normalize=True).fit(*digits(0)),
        "clusterer": bf.DVQ(3, 2).fit(rows()),
    }
    (read_back,) = bf.read_measures([Path(__file__).parent / "v0_1_0/particles.csv"])
    objects = {"measure": clouds()[0], "state": state, "read": read_back, **estimators}
    objects["tangent"] = bf.TangentPCA(2, 10).fit(clouds())
    (folder / "objects.pickle").write_bytes(pickle.dumps(objects))
    (folder / "particles.csv").write_bytes(measure_csv(state))
    (folder / "particles.npz").write_bytes(measure_npz(state))
    read = {name: estimators[name].predict(digits(1)[0]) for name in ("classifier", "styles")}
    labels = estimators["clusterer"].predict(rows())
    np.savez(folder / "results.npz", clusterer=labels, **read, **seeded_results())
    np.savez(folder / "runs.npz", **seeded_runs())


if __name__ == "__main__":
    record(Path(sys.argv[1]))
