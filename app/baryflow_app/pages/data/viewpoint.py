"""How inputs of more than two dimensions are seen. The flow itself uses every dimension."""

import numpy as np
import param
from numpy.typing import NDArray
from scipy.linalg import eigh

from baryflow_app.pages.data.collection import Collection
from baryflow_app.runtime.limits import APP_LIMITS


class Viewpoint(param.Parameterized):
    """Two columns, or the plane in which the inputs vary most."""

    view = param.Selector(
        objects={"PCA": "pca", "Two columns": "columns"},
        label="View",
        doc="Draw the first two principal components, or two columns. The solve uses them all.",
    )
    x = param.Selector(
        default=0,
        objects=list(range(APP_LIMITS.dimension)),
        label="Across",
        doc="The column on the horizontal axis.",
    )
    y = param.Selector(
        default=1,
        objects=list(range(APP_LIMITS.dimension)),
        label="Up",
        doc="The column on the vertical axis.",
    )

    def offer(self, columns: tuple[str, ...]) -> None:
        """Let the visitor choose among these columns."""
        choices = {f"{axis + 1}. {name}": axis for axis, name in enumerate(columns)}
        self.param.x.objects = self.param.y.objects = choices
        if max(self.x, self.y) >= len(columns):
            self.param.update(x=0, y=1)

    def plane(self, collection: Collection) -> tuple[NDArray[np.float64], tuple[str, str]]:
        """The (d, 2) matrix that projects the points, and the titles of its two axes."""
        dimension, columns = collection.dimension, collection.columns
        if dimension == 1:
            return np.array([[1.0, 0.0]]), (columns[0], "Density")
        if dimension > 2 and self.view == "pca":
            return _principal_plane(collection)
        x, y = (self.x, self.y) if dimension > 2 else (0, 1)
        return np.eye(dimension)[:, [x, y]], (columns[x], columns[y])


def _principal_plane(collection: Collection) -> tuple[NDArray[np.float64], tuple[str, str]]:
    """The leading axes of the pooled inputs, each of which counts equally."""
    points = np.concatenate([entry.measure.points for entry in collection.entries])
    masses = np.concatenate([entry.measure.masses for entry in collection.entries])
    masses /= masses.sum()
    spread = (points - masses @ points) * np.sqrt(masses)[:, None]
    covariance, dimension = spread.T @ spread, collection.dimension
    variances, axes = eigh(covariance, subset_by_index=(dimension - 2, dimension - 1))
    plane = axes[:, ::-1]
    # An eigenvector's sign is arbitrary; fixing it keeps the picture from flipping.
    plane = plane * np.sign(plane[np.abs(plane).argmax(axis=0), [0, 1]])
    first, second = variances[::-1].clip(0) / (covariance.trace() or 1)
    return plane, (f"PC 1 ({first:.0%} of the variance)", f"PC 2 ({second:.0%})")
