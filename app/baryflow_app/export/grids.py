"""A result in the form that its inputs had: as a picture, or as a histogram on their bins.

A few particles would only speckle either, so both first restore the detail that the inputs have.
"""

import io
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from PIL import Image

import baryflow as bf
from baryflow.checks import Floats
from baryflow.io import Canvas, Limits

_MOST_POINTS, _MOST_PARTICLES = 66_000, 20_000
_NEIGHBOURS = 8
_LEAST_BLUR = 0.5  # in cells


def kept_parts(state: bf.State, inputs: Sequence[bf.Measure]) -> Sequence[bf.Measure]:
    """The inputs without what `state` leaves out of them."""
    if not state.trim:
        return inputs
    pairs = zip(inputs, state.kept, strict=True)
    return [bf.Measure(one.points, one.masses * kept) for one, kept in pairs]


def common_canvas(canvases: Sequence[Canvas], limits: Limits) -> Canvas:
    """One that holds them all, with the finest cells and the commoner ink."""
    widths, heights, blocks, darks = zip(*canvases, strict=True)
    canvas = Canvas(max(widths), max(heights), min(blocks), 2 * sum(darks) >= len(darks))
    limits.check("pixels", canvas.width * canvas.height)
    limits.check("cells", canvas.width * canvas.height // canvas.block**2)
    return canvas


def picture_png(
    result: bf.State,
    inputs: Sequence[bf.Measure],
    canvas: Canvas,
    on_cancel: Callable[[Callable[[], object]], object] = bool,
    **options: Any,
) -> bytes:
    """`result` as a picture. The flow goes on from it under `options`, with more particles."""
    width, height, block, dark = canvas
    # On whole pixels the particles would bunch into a moiré, so each is cut into smaller ones.
    most = max(map(len, inputs))
    cuts = int(np.clip(np.sqrt(_MOST_POINTS / most), 1, 3))
    offsets = block * ((np.indices((cuts, cuts)).reshape(2, -1).T + 0.5) / cuts - 0.5)
    finer = [
        bf.Measure((one.points[:, None] + offsets).reshape(-1, 2), one.masses.repeat(cuts**2))
        for one in kept_parts(result, inputs)
    ]
    fine, size = bf.Measure(result.points, result.masses), min(3 * most, _MOST_PARTICLES)
    while len(fine) < size:
        run = bf.flow(finer, min(16 * len(fine), size), init=fine, accelerate=True, **options)
        on_cancel(run.cancel)
        fine = bf.Measure(deque(run, maxlen=1)[0].points)
    shape = -(-height // block), -(-width // block)
    from_top_left = fine.points[:, ::-1] * (-1, 1) + (height - 1, 0)
    cells = ((from_top_left - (block - 1) / 2) / block).clip(0, np.subtract(shape, 1))
    ink = _smoothed(cells, fine.masses, shape)
    # A plain shape is to be solid, and a shaded picture to keep its shades.
    shaded = any(np.ptp(one.masses) for one in inputs)
    full = np.quantile(ink, 0.999 if shaded else 0.45, weights=ink, method="inverted_cdf")
    levels = (255 * (ink / full).clip(0, 1)).round().astype(np.uint8)
    image = Image.fromarray(255 - levels if dark else levels)
    window = 0, 0, width / block, height / block
    image.resize((width, height), Image.Resampling.BILINEAR, window).save(
        file := io.BytesIO(), "PNG"
    )
    return file.getvalue()


def _smoothed(cells: Floats, masses: Floats, shape: tuple[int, int]) -> Floats:
    """Each particle is spread about as far as its neighbours lie."""
    from scipy.ndimage import gaussian_filter
    from scipy.spatial import KDTree

    reach = KDTree(cells).query(cells, [min(_NEIGHBOURS + 1, len(cells))])[0][:, 0]
    steps = np.round(2 * np.log2(np.maximum(0.6 * reach / _LEAST_BLUR, 1)))
    ink = np.zeros(shape)
    for step in np.unique(steps):
        some = steps == step
        grid = masses[some].sum() * bf.to_grid(bf.Measure(cells[some], masses[some]), shape)
        ink += gaussian_filter(grid, _LEAST_BLUR * 2 ** (step / 2))
    return ink


def histogram(result: bf.State, inputs: Sequence[bf.Measure], bins: Floats) -> bf.Measure:
    """The limit of `result` for ever more particles, shared among the bins so as to keep its mean.

    On a line that limit is the average of the inputs' quantile functions, under the result's pulls.
    """
    order = bins.argsort()
    rising, totals = bins[order], [one.masses[order].cumsum() for one in kept_parts(result, inputs)]
    # The pulls of a median fall short of one only where it has landed on an input.
    pulls = np.array(result.pulls)
    pulls[np.argmin(result.squared_distances)] += 1 - pulls.sum()
    cuts = np.unique(np.concatenate([[0], *totals]))
    middles = (cuts[:-1] + cuts[1:]) / 2
    places = sum(
        pull * rising[np.searchsorted(total, middles).clip(max=len(bins) - 1)]
        for pull, total in zip(pulls, totals, strict=True)
    )
    numbers = np.interp(places, rising, np.arange(len(bins)))
    masses = bf.to_grid(bf.Measure(numbers, np.diff(cuts)), len(bins))
    return bf.Measure(bins, masses[order.argsort()])
