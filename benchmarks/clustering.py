"""Time DVQ's compression of sparse text beside scikit-learn's KMeans on the same subsets.

python benchmarks/clustering.py                                      # synthetic documents
python benchmarks/clustering.py --counts counts.npz --labels labels.txt
"""

import argparse
import resource
import sys
import time

import numpy as np
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.metrics import adjusted_rand_score

from baryflow.cluster import DVQ
from baryflow.cluster.sparse_kmeans import squared_norms
from baryflow.cluster.summary import compress, split, summary_size
from baryflow.errors import InputError
from baryflow_datasets import newsgroups

N_SUBSETS = 5


def synthetic_documents(n_documents=18_846, n_terms=24_164, n_topics=20):
    """TF-IDF vectors of the size of 20 Newsgroups: Zipf's law, with each topic's own terms."""
    rng = np.random.default_rng(0)
    topics = rng.integers(n_topics, size=n_documents)
    lengths = rng.lognormal(4.3, 0.8, n_documents).astype(int) + 1
    documents = np.repeat(np.arange(n_documents, dtype=np.int32), lengths)
    odds = 1 / (np.arange(n_terms) + 30)
    ranks = rng.choice(n_terms, len(documents), p=odds / odds.sum())
    orders = np.array([rng.permutation(n_terms) for _ in range(n_topics + 1)], dtype=np.int32)
    on_topic = rng.random(len(documents)) < 0.3
    terms = orders[np.where(on_topic, topics[documents], n_topics), ranks]
    counts = sparse.csr_array((np.ones(len(terms)), (documents, terms)), (n_documents, n_terms))
    return sparse.csr_array(TfidfTransformer().fit_transform(counts)), topics


def timed(function):
    wall, cpu = time.perf_counter(), time.process_time()
    result = function()
    return result, time.perf_counter() - wall, time.process_time() - cpu


def peak_gigabytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--counts", help="term counts saved by scipy.sparse.save_npz")
    parser.add_argument("--labels", help="a text file with one label a line")
    arguments = parser.parse_args()
    if arguments.counts or arguments.labels:
        try:
            documents = newsgroups(arguments.counts, arguments.labels)
        except InputError as error:
            parser.error(str(error))
        rows, truth = documents.data, documents.labels
    else:
        rows, truth = synthetic_documents()
    n_clusters = len(np.unique(truth))
    print(f"{rows.shape[0]:,} × {rows.shape[1]:,}, {rows.nnz:,} entries, {N_SUBSETS} subsets")

    _, wall, _ = timed(lambda: DVQ(2).fit(rows[:200]))
    print(f"Loading or compiling the kernels: {wall:.1f} s")
    for weighted in (False, True):
        model, wall, cpu = timed(lambda w=weighted: DVQ(n_clusters, weighted=w).fit(rows))
        score = adjusted_rand_score(truth, model.labels_)
        print(f"DVQ, weighted={weighted}: {wall:.1f} s, {cpu:.1f} s of CPU, ARI {score:.2f}")
    print(f"Peak memory of the process so far: {peak_gigabytes():.2f} GB")

    subsets = [rows[indices] for indices in split(rows.shape[0], N_SUBSETS, n_clusters, 0)]
    size = summary_size(subsets[0].shape[0], n_clusters, 0.1)
    ours, our_wall, our_cpu = timed(
        lambda: [compress(subset, size, 0, position) for position, subset in enumerate(subsets)]
    )
    our_inertia = squared_norms(rows).sum() - sum(s.counts @ squared_norms(s.centers) for s in ours)
    inertia, wall, cpu = timed(
        lambda: sum(KMeans(size, random_state=0).fit(subset).inertia_ for subset in subsets)
    )
    print(f"\nCompressing each subset to {size} centres, one subset after another")
    print("| k-means | seconds | CPU seconds | inertia |\n| --- | --- | --- | --- |")
    print(f"| scikit-learn | {wall:.1f} | {cpu:.1f} | {inertia:,.0f} |")
    print(f"| Baryflow | {our_wall:.1f} | {our_cpu:.1f} | {our_inertia:,.0f} |")
    ratios = f"{wall / our_wall:.1f}× | {cpu / our_cpu:.1f}× | {inertia / our_inertia:.3f}"
    print(f"| ratio | {ratios} |")


if __name__ == "__main__":
    main()
