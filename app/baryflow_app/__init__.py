"""The Baryflow browser app and command line. The names in `__all__` are its public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from baryflow_app.embed.flow_view import FlowView
    from baryflow_app.embed.plots import plot

__all__ = ["FlowView", "plot"]

# These pull in Panel and HoloViews, which the command line does not wait for.
_ON_DEMAND = {"FlowView": "flow_view", "plot": "plots"}


def __getattr__(name: str) -> Any:
    if name not in _ON_DEMAND:
        raise AttributeError(f"module 'baryflow_app' has no attribute {name!r}")
    return getattr(import_module(f"baryflow_app.embed.{_ON_DEMAND[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
