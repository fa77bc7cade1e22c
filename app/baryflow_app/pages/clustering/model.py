"""One data set clustered by DVQ and by the two baselines, under the visitor's settings."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import param

# The jobs import it as they run, and two threads that are first to do so together can both fail.
import sklearn.cluster  # noqa: F401
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from baryflow_app.runtime.cache import CACHE
from baryflow_app.runtime.job import Job, Task
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.studies.cluster_scores import Scorer
from baryflow_app.studies.clustering import BASELINES, Fits, load
from baryflow_app.studies.embedding import Embedding, embed

METHODS = dict(zip(("DVQ", *BASELINES), ("dvq", "kmeans", "spherical"), strict=True))
_CLASS_COUNTS = {"pbmc": 10, "fashion": 10, "newsgroups": 20}


@dataclass(frozen=True, eq=False)
class Map:
    """A data set in the plane, with every row's true class."""

    embedding: Embedding
    truth: NDArray[np.int64]
    class_names: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Clustering:
    """Every row's cluster, and the scores.

    A cluster has the number of the class it stands for, as far as there are classes to go round.
    """

    labels: NDArray[np.intp]
    scores: dict[str, float]


class ClusteringExample(param.Parameterized):
    """Call `begin` once; from then on `map` and `results` follow the settings."""

    data = param.Selector(
        objects={"PBMC": "pbmc", "Fashion": "fashion", "Newsgroups": "newsgroups"},
        label="Data",
        doc="Blood cells, pictures of clothes, or posts, which are downloaded on first use.",
    )
    n_clusters = param.Integer(
        10, bounds=(2, 25), label="Clusters k", doc="The barycenter has one particle a cluster."
    )
    n_subsets = param.Integer(
        5, bounds=(1, 10), label="Subsets S", doc="Each is compressed to a tenth on its own."
    )
    weighted = param.Boolean(
        label="Weighted summaries",
        doc="Each centre of a summary weighs as much as the rows behind it.",
    )
    seed = param.Integer(0, bounds=(0, 99), label="Seed", doc="Sets the split and every start.")
    embedding = param.Selector(
        objects={"PCA": "pca", "UMAP": "umap"},
        label="Embedding",
        doc="For the picture only. UMAP is an optional extra, and slow the first time.",
    )
    method = param.Selector(objects=METHODS, label="Method", doc="Whose clusters are drawn.")

    map = param.Parameter(doc="The data's `Map`, or None until it is ready.")
    results = param.Dict({}, doc="The `Clustering` by each method that has finished.")
    complete = param.Boolean(doc="Whether `results` has every method, under the present settings.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.map_job, self.job = Job(session, blank=lambda: not self.map), Job(session)

    def begin(self, url: UrlState) -> None:
        url.bind(self, "data", "weighted", "seed", "embedding", "method")
        url.bind(self, k="n_clusters", subsets="n_subsets")
        self.param.watch(self._change_data, "data")
        self.param.watch(self._draw_map, ["data", "embedding"])
        self.param.watch(self._cluster, ["data", "n_clusters", "n_subsets", "weighted", "seed"])
        self.resume()

    def resume(self) -> None:
        """Compute whatever is missing, for instance after a cancel."""
        self._draw_map()
        self._cluster()

    def _change_data(self, *_: object) -> None:
        self.param.update(map=None, results={}, n_clusters=_CLASS_COUNTS[self.data])

    def _cluster(self, *_: object) -> None:
        settings = self.data, self.n_clusters, self.n_subsets, self.weighted, self.seed
        fresh: dict[str, Clustering] = {}

        def receive(result: dict[str, Clustering]) -> None:
            fresh.update(result)
            self.param.update(results=dict(fresh), complete=len(fresh) == len(METHODS))

        self.complete = False
        # The progress bar shows the error, which stays until the next start.
        self.job.start(partial(_clusterings, *settings), receive, on_error=lambda _: None)

    def _draw_map(self, *_: object) -> None:
        work = partial(_maps, self.data, self.embedding)
        self.map_job.start(work, partial(setattr, self, "map"), on_error=lambda _: None)


def _maps(data: str, method: str, task: Task) -> Iterator[Map]:
    """PCA is quick and always there, so it stands in until UMAP is ready, or if it is missing."""
    task.progress(0, 0, "Loading the data")
    dataset = load(data)
    for each in dict.fromkeys(("pca", method)):
        task.progress(0, 0, f"Computing the {each.upper()} embedding")
        embedding = CACHE.fetch(("embedding", data, each), partial(embed, dataset.data, each))
        yield Map(embedding, dataset.labels, dataset.class_names)


def _clusterings(
    data: str, n_clusters: int, n_subsets: int, weighted: bool, seed: int, task: Task
) -> Iterator[dict[str, Clustering]]:
    def fetch(key: Hashable, compute: Callable[[], Any]) -> Any:
        return CACHE.fetch(("clustering", data, seed, key), compute)

    def scored(fit: Callable[[], tuple[NDArray[np.intp], float]]) -> Clustering:
        labels, seconds = fit()
        score = CACHE.fetch(("scorer", data), partial(Scorer, dataset.data, dataset.labels, 0))
        scores = score(labels) | {"cpu_seconds": seconds}
        return Clustering(_numbered_like(dataset.labels, labels), scores)

    task.progress(0, len(METHODS), "Getting ready")
    dataset = load(data)
    fits = Fits(dataset.data, seed, fetch)
    for done, (name, method) in enumerate(METHODS.items()):
        task.progress(done, len(METHODS), f"Running {name}")
        if name in BASELINES:
            fit = partial(fits.baseline, name, n_clusters)
        else:
            fit = partial(fits.dvq, n_clusters, n_subsets, weighted)
        yield {method: fetch((method, *fit.args), partial(scored, fit))}


def _numbered_like(truth: NDArray[np.int64], labels: NDArray[np.intp]) -> NDArray[np.intp]:
    """Renumber the clusters so that as many rows as possible get the number of their class."""
    size = max(truth.max(), labels.max()) + 1
    overlaps = np.bincount(labels * size + truth, minlength=size * size).reshape(size, size)
    return linear_sum_assignment(overlaps, maximize=True)[1][labels]
