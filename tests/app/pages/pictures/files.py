"""Picture files, as a visitor might bring them."""

import io

import numpy as np
from PIL import Image


def saved(pixels, format="PNG", **options):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, format, **options)
    return file.getvalue()


def disc(x, y, radius=15, size=100):
    """Black on white. The centre is in pixels from the top left."""
    rows, columns = np.mgrid[:size, :size] + 0.5
    return np.where(np.hypot(columns - x, rows - y) < radius, 0, 255).astype(np.uint8)


def tinted(centre, shape=(60, 90), seed=0):
    """Noise around one colour."""
    noise = np.random.default_rng(seed).normal(centre, 12, (*shape, 3))
    return noise.round().clip(0, 255).astype(np.uint8)


def opened(content):
    return np.asarray(Image.open(io.BytesIO(content)))
