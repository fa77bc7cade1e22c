"""Store what a user of the installed release might keep: `python -m tests.releases.record FOLDER`.

Run it once for each release, with that release importable, and never again on its folder.
"""

import pickle
import sys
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


def record(folder):
    state = bf.barycenter(clouds(), 15)
    estimators = {
        "classifier": bf.BarycenterClassifier(12).fit(*digits(0)),
        "styles": bf.BarycenterClassifier(12, n_prototypes=2, normalize=True).fit(*digits(0)),
        "clusterer": bf.DVQ(3, 2).fit(rows()),
    }
    objects = {"measure": clouds()[0], "state": state, **estimators}
    (folder / "objects.pickle").write_bytes(pickle.dumps(objects))
    (folder / "particles.csv").write_bytes(measure_csv(state))
    (folder / "particles.npz").write_bytes(measure_npz(state))
    read = {name: estimators[name].predict(digits(1)[0]) for name in ("classifier", "styles")}
    labels = estimators["clusterer"].predict(rows())
    np.savez(folder / "results.npz", clusterer=labels, **read, **seeded_results())


if __name__ == "__main__":
    record(Path(sys.argv[1]))
