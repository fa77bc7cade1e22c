"""Exact Wasserstein barycenters by particle flow. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from baryflow.bounds import lower_bound
from baryflow.errors import (
    CancelledError,
    ConvergenceWarning,
    InputError,
    InputWarning,
    PrecisionWarning,
)
from baryflow.flow import State, barycenter, flow, median
from baryflow.measure import Measure, to_grid
from baryflow.transport.distance import interpolate, wasserstein

if TYPE_CHECKING:
    from baryflow.classify import BarycenterClassifier
    from baryflow.cluster import DVQ
    from baryflow.io import read_measures
    from baryflow.posterior import combine_posteriors
    from baryflow.tangent import TangentPCA
    from baryflow.transport.pairwise import pairwise_distances
    from baryflow.transport.plan import Plan, plan

__all__ = [
    "DVQ",
    "BarycenterClassifier",
    "CancelledError",
    "ConvergenceWarning",
    "InputError",
    "InputWarning",
    "Measure",
    "Plan",
    "PrecisionWarning",
    "State",
    "TangentPCA",
    "barycenter",
    "combine_posteriors",
    "flow",
    "interpolate",
    "lower_bound",
    "median",
    "pairwise_distances",
    "plan",
    "read_measures",
    "to_grid",
    "wasserstein",
]

# These pull in scikit-learn, joblib, more of the kernel or file libraries: seconds of imports.
_ON_DEMAND = {
    "BarycenterClassifier": "classify",
    "DVQ": "cluster",
    "Plan": "transport.plan",
    "TangentPCA": "tangent",
    "combine_posteriors": "posterior",
    "pairwise_distances": "transport.pairwise",
    "plan": "transport.plan",
    "read_measures": "io",
}


def __getattr__(name: str) -> Any:
    if name not in _ON_DEMAND:
        raise AttributeError(f"module 'baryflow' has no attribute {name!r}")
    return getattr(import_module(f"baryflow.{_ON_DEMAND[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
