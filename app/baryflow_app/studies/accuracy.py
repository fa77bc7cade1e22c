"""The three errors by which particles are compared with a known Gaussian."""

import numpy as np

from baryflow.checks import Floats
from baryflow.measure import Gaussian, Measure, bures_distance
from baryflow.transport import squared_distances

ERROR_TITLES = {
    "w2_error": "Semi-discrete W₂ error",
    "mean_error": "Error of the mean",
    "covariance_error": "Bures error of the covariance",
}
ERROR_NAMES = dict(zip(ERROR_TITLES, ("W₂", "Mean", "Covariance"), strict=True))
_SAMPLE_SIZE = 100
_SAMPLES = 10


def errors(points: Floats, truth: Gaussian, seed: int) -> dict[str, float]:
    """Return the errors of equally weighted points, keyed as in `ERROR_TITLES`.

    As in the paper, W₂ is averaged over samples of 100 from the truth. It includes those samples'
    own error, so it cannot reach zero.
    """
    measure = Measure(points)
    moments = Gaussian.fit(measure)
    generator = np.random.default_rng(seed)
    pairs = [(measure, Measure(truth.sample(_SAMPLE_SIZE, generator))) for _ in range(_SAMPLES)]
    return {
        "w2_error": float(np.sqrt(squared_distances(pairs, n_jobs=1)).mean()),
        "mean_error": float(np.linalg.norm(moments.mean - truth.mean)),
        "covariance_error": bures_distance(moments.covariance, truth.covariance),
    }
