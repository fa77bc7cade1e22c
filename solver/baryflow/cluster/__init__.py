"""Clustering by the barycenter of compressed subsets."""

from baryflow.cluster.dvq import DVQ
from baryflow.cluster.sparse_kmeans import (
    Rows,
    dense_product,
    kmeans,
    nearest,
    squared_norms,
    unit_rows,
)
from baryflow.cluster.summary import Summary, combine, compress, split, summary_size
