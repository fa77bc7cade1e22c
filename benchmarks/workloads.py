"""The inputs that the solver benchmarks share."""

import numpy as np
from PIL import Image

import baryflow as bf
import baryflow_datasets
from baryflow_datasets.gaussians import four_gaussians

Inputs = list[bf.Measure]


def digits(count: int, label: int | None = 8) -> Inputs:
    mnist = baryflow_datasets.mnist()
    if label is None:
        images = np.random.default_rng(0).permutation(mnist.data)
    else:
        images = mnist.data[mnist.labels == label]
    return [bf.Measure.from_image(image) for image in images[:count]]


def gaussians(points: int) -> Inputs:
    return [bf.Measure(sample) for sample in four_gaussians(points).samples]


def posteriors(count: int = 20, draws: int = 200) -> Inputs:
    """Subset posteriors of the regression study: width 1/√n, scattered by √(K/n), n = 10,000."""
    rng = np.random.default_rng(0)
    means = rng.normal(1, 0.01 * np.sqrt(count), (count, 2))
    return [bf.Measure(rng.normal(mean, 0.01, (draws, 2))) for mean in means]


def clouds(count: int, points: int, dimension: int, *, random_masses: bool = False) -> Inputs:
    rng = np.random.default_rng(0)
    return [
        bf.Measure(
            rng.normal(rng.normal(size=dimension), 1, (points, dimension)),
            rng.random(points) if random_masses else None,
        )
        for _ in range(count)
    ]


def pictures(side: int = 128) -> Inputs:
    """A shirt, a shoe and a bag, enlarged, with grey level as mass on a faint ground."""
    fashion = baryflow_datasets.fashion_mnist()
    pixels = np.indices((side, side)).reshape(2, -1).T
    greys = [Image.fromarray(fashion.data[fashion.labels == label][0]) for label in (0, 7, 8)]
    enlarged = [grey.resize((side, side), Image.Resampling.BICUBIC) for grey in greys]
    return [bf.Measure(pixels, np.ravel(grey) + 5.0) for grey in enlarged]


def surfaces(points: int) -> Inputs:
    """A sphere, a cube and a torus."""
    rng = np.random.default_rng(0)
    sphere = rng.normal(size=(points, 3))
    cube = rng.uniform(-1, 1, (points, 3))
    cube[np.arange(points), rng.integers(3, size=points)] = rng.choice([-1, 1], points)
    around, across = rng.uniform(0, 2 * np.pi, (2, points))
    radius = 1 + 0.35 * np.cos(across)
    torus = np.column_stack(
        [radius * np.cos(around), radius * np.sin(around), 0.35 * np.sin(across)]
    )
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    return [bf.Measure(cloud) for cloud in (sphere, 0.8 * cube, torus)]


def beside_pot() -> list[tuple[str, Inputs, int, int]]:
    """The small workloads: a name, the inputs, the support size and the ratio to POT to aim for."""
    eights = digits(100)
    return [
        ("100 MNIST eights", eights, 80, 50),
        ("100 MNIST eights", eights, 200, 50),
        ("20 posteriors × 200 draws", posteriors(), 200, 50),
        ("4 Gaussians × 1,000 points", gaussians(1000), 500, 50),
        ("4 Gaussians × 100 points", gaussians(100), 100, 15),
        (
            "10 clouds × 500 points, random masses, d = 10",
            clouds(10, 500, 10, random_masses=True),
            200,
            10,
        ),
        ("5 clouds × 200 points, d = 784", clouds(5, 200, 784), 10, 1),
    ]
