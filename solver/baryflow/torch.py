"""Exact transport that PyTorch can differentiate. It needs the `torch` extra.

The plan is solved on the CPU in float64, and then held fixed. Wherever it is the only optimal one,
that gives the true gradient. Results have the dtype and the device of the tensors given.
"""

from collections.abc import Iterable
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from baryflow.errors import InputError, import_extra
from baryflow.flow import barycenter as solve_barycenter
from baryflow.measure import Measure
from baryflow.transport.plan import plan

if TYPE_CHECKING:
    import torch
    from torch import Tensor
else:
    torch = import_extra("torch", extra="torch", feature="baryflow.torch")
    Tensor = torch.Tensor

__all__ = ["barycenter", "squared_wasserstein"]


def squared_wasserstein(
    x: Tensor, y: Tensor, a: Tensor | None = None, b: Tensor | None = None
) -> Tensor:
    """W₂² between the clouds `x` (n, d) and `y` (m, d), differentiable in all four arguments.

    The masses `a` (n,) and `b` (m,) are scaled to sum to one, and are equal by default.
    """
    x, y = _alike({"x": x, "y": y})
    best = plan(_measure("x", x, a), _measure("y", y, b))
    moves = best.matrix.tocoo()
    gaps = _rows(x, moves.row) - _rows(y, moves.col)
    loss = _like(x, moves.data) @ gaps.square().sum(dim=1)
    for masses, potential in zip((a, b), best.potentials, strict=True):
        if masses is not None:
            # Worth nothing, but its gradient is the potential.
            shares = _shares(x, masses)
            centred = potential - potential @ _numpy(shares)
            loss = loss + _like(x, centred) @ (shares - shares.detach())
    return loss


def barycenter(
    clouds: Iterable[Tensor],
    support_size: int,
    weights: Tensor | None = None,
    *,
    init: str | Tensor = "kmeans",
) -> Tensor:
    """The (m, d) particles of the barycenter, differentiable in the clouds and in the weights.

    `init` is as for `baryflow.flow`. In a training loop, pass the last result.
    """
    if isinstance(clouds, Tensor) and clouds.ndim < 3:
        raise InputError("clouds must be a list of (n, d) tensors, or one of shape (N, n, d)")
    named = {f"cloud {n}": cloud for n, cloud in enumerate(clouds)}
    points = _alike(named)
    measures = [_measure(name, cloud, None) for name, cloud in zip(named, points, strict=True)]
    state = solve_barycenter(measures, support_size, weights=_numpy(weights), init=_numpy(init))
    shares = _shares(points[0], state.weights.copy() if weights is None else weights)
    # At a fixed point, each particle is the weighted mean of where the plans send it.
    particles = points[0].new_zeros(state.points.shape)
    for share, cloud, matrix in zip(shares, points, state.plans, strict=True):
        moves = matrix.tocoo()
        parts = _like(cloud, moves.data / state.masses[moves.row])[:, None]
        pieces = share * parts * _rows(cloud, moves.col)
        particles = particles.index_add(0, _places(cloud, moves.row), pieces)
    return particles


def _alike(clouds: dict[str, Tensor]) -> list[Tensor]:
    """(n, d) tensors of one floating type."""
    if not clouds:
        raise InputError("no clouds were given: the list is empty")
    for name, cloud in clouds.items():
        if not isinstance(cloud, Tensor):
            raise InputError(f"{name} must be a tensor, not {type(cloud).__name__}")
    if len(devices := {str(cloud.device) for cloud in clouds.values()}) > 1:
        raise InputError(f"the clouds are on different devices: {', '.join(sorted(devices))}")
    dtype = reduce(torch.promote_types, (cloud.dtype for cloud in clouds.values()))
    if not (dtype.is_floating_point or dtype.is_complex):
        dtype = torch.get_default_dtype()
    return [(each[:, None] if each.ndim == 1 else each).to(dtype) for each in clouds.values()]


def _measure(name: str, points: Tensor, masses: Tensor | None) -> Measure:
    try:
        return Measure(_numpy(points), _numpy(masses))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _numpy(value: Any) -> Any:
    if not isinstance(value, Tensor):
        return value
    value = value.detach().cpu()
    return (value if value.is_complex() else value.double()).numpy()


def _like(model: Tensor, values: Any) -> Tensor:
    return torch.as_tensor(values, dtype=model.dtype, device=model.device)


def _shares(model: Tensor, masses: Any) -> Tensor:
    masses = _like(model, masses).flatten()
    return masses / masses.sum()


def _places(model: Tensor, places: np.ndarray) -> Tensor:
    return torch.as_tensor(places, dtype=torch.long, device=model.device)


def _rows(points: Tensor, places: np.ndarray) -> Tensor:
    return points[_places(points, places)]
