"""From pixels to a measure: which of them are the shape, and what mass each has."""

import math

import numpy as np
from numpy.typing import NDArray

from baryflow.checks import Floats
from baryflow.errors import InputError
from baryflow.io.limits import Limits
from baryflow.io.options import DEFAULT_RESOLUTION, ReadOptions, Suggestion
from baryflow.io.reading import FileReading
from baryflow.measure import Measure
from baryflow.measure.image import INTENSITY, image_points, otsu_threshold

Remarks = list[str | Suggestion]

_LUMINANCE = np.array([0.299, 0.587, 0.114])


def block_size(size: tuple[int, ...], channels: int, options: ReadOptions, limits: Limits) -> int:
    """How many pixels along each side are averaged into one."""
    block = math.ceil(max(size) / (options.resolution or DEFAULT_RESOLUTION))
    limits.check("cells", channels * math.prod(math.ceil(side / block) for side in size))
    return block


def downsampled(size: tuple[int, int], shape: tuple[int, ...], options: ReadOptions) -> Suggestion:
    """The remark on a picture of `size` (width, height) that became an array of `shape`."""
    finer = min(2 * (options.resolution or DEFAULT_RESOLUTION), max(size))
    return Suggestion(
        f"Use up to {finer:,} pixels",
        f"Downsampled from {size[0]} × {size[1]} to {shape[1]} × {shape[0]} pixels. "
        "For more detail, set the resolution option.",
        {"resolution": finer},
    )


def border(pixels: NDArray) -> NDArray:
    """The outermost pixels."""
    return np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])


def other_side(side: str, doubt: str) -> Suggestion:
    """The suggestion to take for the shape what `side` is not."""
    other = "light" if side == "dark" else "dark"
    reason = f"{doubt} For the {other} part, set the foreground option to {other}."
    return Suggestion(f"Use the {other} part", reason, {"foreground": other})


def colour_levels(pixels: Floats, options: ReadOptions) -> tuple[Floats, Remarks]:
    """How much each pixel belongs to the shape, and what was taken for the shape.

    `pixels` is (height, width, 4), in [0, 1], with the colours multiplied by the opacity.
    """
    colour, opacity = pixels[..., :3], pixels[..., 3]
    light = colour @ _LUMINANCE
    tones = {"light": light, "dark": opacity - light}
    background = np.quantile(border(pixels), 0.5, axis=0, method="nearest")
    transparent = background[3] < 0.5
    side = options.foreground

    if options.mass == INTENSITY:
        paper = 0.5 if transparent else background[:3] @ _LUMINANCE / background[3]
        chosen = side or ("dark" if light.sum() < paper * opacity.sum() else "light")
        remark = f"The {chosen}er a pixel, the more mass it has."
        # Rounding keeps white, whose luminance is one but for the last digit, free of mass.
        levels = tones[chosen].round(9).clip(0)
        doubtful = not side and border(levels).mean() > 0.05 * levels.max()
        return levels, [other_side(chosen, remark) if doubtful else remark]
    if transparent:
        part = f"the {side or 'opaque'} part"
        return tones[side] if side else opacity, [f"The shape is {part}."]

    difference = colour - opacity[..., None] * background[:3] / background[3]
    # The largest difference in any channel: yellow on white stands out as much as black does.
    strength, lighter = np.abs(difference).max(axis=2), difference @ _LUMINANCE
    sides = {"light": strength * (lighter > 0), "dark": strength * (lighter < 0)}
    shape = _shape(strength)
    # Of what stands out from the border, the share that does so in the less common direction.
    contrasts = np.sign(lighter[shape & (2 * np.abs(lighter) > strength)])
    opposed = (1 - abs(contrasts.mean())) / 2 if contrasts.size else 0
    three_tones = opposed > 0 and _has_three_tones(lighter)
    if side:
        # With three flat tones, one threshold could put the middle one with either of the others.
        levels = sides[side] if three_tones else tones[side]
        return levels, [f"The shape is the {side} part."]
    side = "dark" if lighter.sum() < 0 else "light"
    if three_tones or opposed > 0.25:
        doubt = f"Parts are darker and lighter than the border, and the shape is the {side} part."
        return sides[side], [other_side(side, doubt)]
    tone = "dark on light" if side == "dark" else "light on dark"
    remark = f"The shape is what differs from the border: {tone}."
    # A shape that reaches the border or fills most of the picture may really be the background.
    doubtful = opposed > 0 or border(shape).mean() > 0.2 or shape.mean() > 0.5
    return strength, [other_side(side, remark) if doubtful else remark]


def read_levels(
    file: str, levels: Floats, scale: int, options: ReadOptions, limits: Limits
) -> FileReading:
    """The measure whose shape is the high `levels`, each of which stands for scale² pixels."""
    graded = options.mass == INTENSITY
    if not (levels.any() if graded else np.ptp(levels)):
        raise InputError("the image is blank: it has no foreground")
    shape = _shape(levels)
    limits.check("points", int(np.count_nonzero(levels if graded else shape)))
    points, masses = image_points(levels, INTENSITY if graded else None, "light")
    reading = FileReading(
        file=file,
        kind="image",
        measures=(Measure(points * scale + (scale - 1) / 2, masses),),
        columns=("x", "y"),
        mass=INTENSITY if graded else None,
    )
    if graded and shape.any() and np.median(border(levels)) * levels.size > 0.25 * levels.sum():
        reason = (
            "The background's own grey level is much of the mass. For the shape alone, with equal "
            "masses, set the mass option to none."
        )
        return reading.noting(Suggestion("Use the shape alone", reason, {"mass": False}))
    if not graded and options.mass is None and levels.min() >= 0 and _is_shaded(levels):
        reason = (
            "The shades of grey are split into shape and background. To use them as masses, "
            f"set the mass option to {INTENSITY}."
        )
        return reading.noting(Suggestion("Use grey level as mass", reason, {"mass": INTENSITY}))
    return reading


def _shape(levels: Floats) -> NDArray[np.bool_]:
    return levels > (otsu_threshold(levels) if np.ptp(levels) else np.inf)


def _is_shaded(levels: Floats) -> bool:
    """Whether middle tones are more than the soft edge of a plain shape."""
    scaled = (levels - levels.min()) / np.ptp(levels)
    return bool(3 * np.count_nonzero((scaled > 0.1) & (scaled < 0.8)) > (scaled >= 0.8).sum())


def _has_three_tones(lighter: Floats) -> bool:
    near = [np.abs(lighter - tone) < 0.05 for tone in (lighter.min(), 0, lighter.max())]
    return bool(np.any(near, axis=0).mean() > 0.7)
