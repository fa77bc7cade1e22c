"""DVQ against k-means and spherical k-means, for numbers of clusters around the true one."""

import argparse
import threading
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

import baryflow_datasets
from baryflow import cluster
from baryflow.errors import InputError
from baryflow_app.studies.clock import work_time
from baryflow_app.studies.cluster_scores import SILHOUETTE_ROWS, Scorer
from baryflow_app.studies.study import Chart, Row, Study, task_seed
from baryflow_datasets.labelled import LabelledData

DATA_TITLES = {"pbmc": "PBMC", "fashion": "Fashion-MNIST", "newsgroups": "20 Newsgroups"}
SUBSET_COUNTS = (2, 5, 10)
BASELINES = ("k-means", "Spherical k-means")
METRICS = {
    "ari": "Adjusted Rand index",
    "nmi": "Normalised mutual information",
    "silhouette": "Silhouette",
    "calinski_harabasz": "Calinski–Harabasz index",
    "cpu_seconds": "CPU seconds",
}
_COMPRESSION = 0.1
_SEEDS = 5
# Two threads must not download into the same file.
_LOADING = {name: threading.Lock() for name in DATA_TITLES}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        nargs="+",
        choices=list(DATA_TITLES),
        help="default: the bundled pbmc and fashion, and newsgroups too if --counts is given; "
        "newsgroups without --counts is downloaded by scikit-learn",
    )
    parser.add_argument(
        "--counts", type=Path, help="20 Newsgroups as term counts, from scipy.sparse.save_npz"
    )
    parser.add_argument("--labels", type=Path, help="each row's class in --counts, one a line")


def plan(
    *,
    full: bool = False,
    seed: int = 0,
    data: Sequence[str] | None = None,
    counts: Path | None = None,
    labels: Path | None = None,
) -> Study:
    """Check the choice of data, and read the documents if they are among it."""
    has_files = counts is not None or labels is not None
    names = data or [name for name in DATA_TITLES if has_files or name != "newsgroups"]
    if unknown := sorted(set(names) - set(DATA_TITLES)):
        raise InputError(f"Unknown data {unknown}: choose from {', '.join(DATA_TITLES)}")
    if has_files and "newsgroups" not in names:
        raise InputError("--counts and --labels are the newsgroups data: add it to --data")
    # The documents travel with their tasks: a cluster's workers have neither files nor download.
    documents = baryflow_datasets.newsgroups(counts, labels) if "newsgroups" in names else None
    chosen = {name: documents if name == "newsgroups" else None for name in names}
    return comparison(chosen, full=full, seed=seed)


def comparison(datasets: Mapping[str, LabelledData | None], *, full: bool, seed: int = 0) -> Study:
    """One task for each data set and seed, so that its fits share summaries and distances.

    A data set given as None is loaded by its tasks.
    """
    offsets = range(-5, 6) if full else range(-4, 5, 2)
    tasks = [
        partial(_compare, name, dataset, offsets, task_seed(seed, repetition))
        for repetition in range(_SEEDS)
        for name, dataset in datasets.items()
    ]
    caption = (
        f"Means and 95% intervals over {_SEEDS} seeds. DVQ compresses S subsets to 10%; its "
        "time is that of all the subsets together. The silhouette is averaged over up to "
        f"{SILHOUETTE_ROWS:,} random rows."
    )
    if "pbmc" in datasets:
        caption += " PBMC is scanpy’s 700-cell sample, not the paper’s set."
    chart = Chart(
        x="n_clusters",
        x_label="Clusters k",
        metrics=METRICS,
        series="method",
        lines=[_dvq_name(n, weighted) for weighted, n in product((False, True), SUBSET_COUNTS)],
        baselines=BASELINES,
        facet="dataset",
    )
    return Study("Clustering: DVQ against k-means", caption, tasks, chart)


def load(name: str) -> LabelledData:
    """Return a data set as the rows that are clustered: images become vectors of unit length."""
    with _LOADING[name]:
        return _load(name)


@cache
def _load(name: str) -> LabelledData:
    if name == "fashion":
        images = baryflow_datasets.fashion_mnist()
        pixels = images.data.reshape(len(images.labels), -1).astype(np.float32)
        return replace(images, data=cluster.unit_rows(pixels))
    return baryflow_datasets.pbmc() if name == "pbmc" else baryflow_datasets.newsgroups()


class Fits:
    """Clusters one data set under one seed. Each fit gives its labels and its CPU seconds.

    `fetch(key, compute)` keeps the summaries between fits; by default this object does.
    """

    def __init__(
        self,
        rows: cluster.Rows,
        seed: int,
        fetch: Callable[[Hashable, Callable[[], Any]], Any] | None = None,
    ) -> None:
        from sklearn.cluster import KMeans

        self._rows, self._seed = rows, seed
        self._kmeans = partial(KMeans, random_state=seed)
        self._libraries = ThreadpoolController()
        self._kept: dict[Hashable, Any] = {}
        self._fetch = fetch or self._keep
        # Load or compile the kernels now, so that no fit is charged for it.
        cluster.combine(
            [cluster.compress(rows[:50], 25, seed, 0)], 2, seed, weighted=False, n_jobs=1
        )

    def baseline(self, name: str, n_clusters: int) -> tuple[NDArray[np.intp], float]:
        if name == "k-means":
            return self._timed(lambda: self._kmeans(n_clusters).fit_predict(self._rows))
        rng = np.random.default_rng(self._seed)
        return self._timed(lambda: cluster.kmeans(self._rows, n_clusters, rng, spherical=True)[1])

    def dvq(
        self, n_clusters: int, n_subsets: int, weighted: bool
    ) -> tuple[NDArray[np.intp], float]:
        """What `baryflow.DVQ` gives. Summaries are reused, but every fit is charged for them."""
        rows, seed = self._rows, self._seed
        subsets = cluster.split(rows.shape[0], n_subsets, n_clusters, seed)
        sizes = tuple(
            cluster.summary_size(len(subset), n_clusters, _COMPRESSION) for subset in subsets
        )

        def summarize() -> list[cluster.Summary]:
            return [
                cluster.compress(rows[subsets[i]], size, seed, i) for i, size in enumerate(sizes)
            ]

        summaries, compressing = self._fetch(sizes, partial(self._timed, summarize))

        def assign() -> NDArray[np.intp]:
            centers, _ = cluster.combine(summaries, n_clusters, seed, weighted=weighted, n_jobs=1)
            return cluster.nearest(rows, centers)

        labels, combining = self._timed(assign)
        return labels, compressing + combining

    def _keep(self, key: Hashable, compute: Callable[[], Any]) -> Any:
        if key not in self._kept:
            self._kept[key] = compute()
        return self._kept[key]

    def _timed(self, work: Callable[[], Any]) -> tuple[Any, float]:
        # Held to this thread, the work is timed fairly whatever else the machine is doing.
        with self._libraries.limit(limits=1):
            start = work_time()
            return work(), work_time() - start


def _dvq_name(n_subsets: int, weighted: bool) -> str:
    return f"DVQ, S = {n_subsets}" + (", weighted" if weighted else "")


def _compare(
    name: str, given: LabelledData | None, offsets: Sequence[int], seed: int
) -> Iterator[Row]:
    dataset = given or load(name)
    fits, score = Fits(dataset.data, seed), Scorer(dataset.data, dataset.labels, seed)
    methods = {baseline: partial(fits.baseline, baseline) for baseline in BASELINES} | {
        _dvq_name(n_subsets, weighted): partial(fits.dvq, n_subsets=n_subsets, weighted=weighted)
        for n_subsets, weighted in product(SUBSET_COUNTS, (False, True))
    }
    for offset, (method, fit) in product(offsets, methods.items()):
        n_clusters = len(dataset.class_names) + offset
        if 2 <= n_clusters < len(dataset.labels):
            labels, seconds = fit(n_clusters)
            yield {
                "dataset": DATA_TITLES[name],
                "method": method,
                "n_clusters": n_clusters,
                "seed": seed,
                **score(labels),
                "cpu_seconds": seconds,
            }
