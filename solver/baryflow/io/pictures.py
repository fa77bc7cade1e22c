"""From pixels to a measure: which of them are the shape, and what mass each has."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from baryflow.checks import Floats
from baryflow.errors import CloseCall, InputError
from baryflow.io.limits import Limits
from baryflow.io.options import DEFAULT_RESOLUTION, ReadOptions, Suggestion
from baryflow.io.reading import Canvas, Choice, FileReading, Remark
from baryflow.measure import Measure
from baryflow.measure.image import INTENSITY, border, image_points, otsu_threshold

LUMINANCE = np.array([0.299, 0.587, 0.114])


def block_size(size: tuple[int, ...], channels: int, options: ReadOptions, limits: Limits) -> int:
    """How many pixels along each side are averaged into one."""
    block = math.ceil(max(size) / (options.resolution or DEFAULT_RESOLUTION))
    limits.check("cells", channels * math.prod(math.ceil(side / block) for side in size))
    return block


def chose(side: str, remark: str, *, doubtful: bool) -> list[Remark]:
    """The remarks on taking `side` for the shape, where the user named none."""
    other = "light" if side == "dark" else "dark"
    reason = f"{remark} For the {other} part, set the foreground option to {other}."
    offer = CloseCall(f"Use the {other} part", reason, {"foreground": other})
    return [offer if doubtful else remark, Choice("foreground", side, not doubtful)]


def colour_levels(pixels: Floats, options: ReadOptions) -> tuple[Floats, list[Remark]]:
    """How much each pixel belongs to the shape, and what was taken for the shape.

    `pixels` is (height, width, 4), in [0, 1], with the colours multiplied by the opacity.
    """
    colour, opacity = pixels[..., :3], pixels[..., 3]
    light = colour @ LUMINANCE
    tones = {"light": light, "dark": opacity - light}
    background = np.quantile(border(pixels), 0.5, axis=0, method="nearest")
    transparent = background[3] < 0.5
    side = options.foreground

    if options.mass == INTENSITY:
        paper = 0.5 if transparent else background[:3] @ LUMINANCE / background[3]
        chosen = side or ("dark" if light.sum() < paper * opacity.sum() else "light")
        remark = f"The {chosen}er a pixel, the more mass it has."
        # Rounding keeps white, whose luminance is one but for the last digit, free of mass.
        levels = tones[chosen].round(9).clip(0)
        doubtful = border(levels).mean() > 0.05 * levels.max()
        return levels, [remark] if side else chose(chosen, remark, doubtful=doubtful)
    if transparent:
        part = f"the {side or 'opaque'} part"
        return tones[side] if side else opacity, [f"The shape is {part}."]

    difference = colour - opacity[..., None] * background[:3] / background[3]
    # The largest difference in any channel: yellow on white stands out as much as black does.
    strength, lighter = np.abs(difference).max(axis=2), difference @ LUMINANCE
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
        return sides[side], chose(side, doubt, doubtful=True)
    tone = "dark on light" if side == "dark" else "light on dark"
    remark = f"The shape is what differs from the border: {tone}."
    # A shape that reaches the border or fills most of the picture may really be the background.
    doubtful = opposed > 0 or border(shape).mean() > 0.2 or shape.mean() > 0.5
    return strength, chose(side, remark, doubtful=bool(doubtful))


def read_levels(
    file: str,
    levels: Floats,
    remarks: list[Remark],
    size: tuple[int, int, int],
    options: ReadOptions,
    limits: Limits,
) -> FileReading:
    """The measure whose shape is the high `levels`, which may be masked.

    They are the means over blocks of a picture, and `size` is its width, height and block.
    """
    (width, height, block), graded = size, options.mass == INTENSITY
    known = np.ma.compressed(levels)
    if not (known.any() if graded else known.size and np.ptp(known)):
        raise InputError("the image is blank: it has no foreground")
    shape = _shape(levels)
    limits.check("points", int(np.count_nonzero(known if graded else shape)))
    cells, masses = image_points(levels, INTENSITY if graded else None, "light")
    # Blocks are counted from the top left, and those at the other two edges may be cut short.
    first = np.column_stack([cells[:, 0], len(levels) - 1 - cells[:, 1]]) * block
    sides = np.minimum(first + block, (width, height)) - first
    x, down = (first + (sides - 1) / 2).T
    if masses is not None and sides.min() < block:
        masses = masses * sides.prod(axis=1)
    if block > 1:
        finer = min(2 * (options.resolution or DEFAULT_RESOLUTION), max(width, height))
        reason = f"Downsampled from {width} × {height} to {levels.shape[1]} × {len(levels)} "
        reason += "pixels. For more detail, set the resolution option."
        remarks.append(Suggestion(f"Use up to {finer:,} pixels", reason, {"resolution": finer}))
    side = next((each.value for each in remarks if isinstance(each, Choice)), options.foreground)
    return FileReading(
        file=file,
        kind="image",
        measures=(Measure(np.column_stack([x, height - 1 - down]), masses),),
        columns=("x", "y"),
        mass=INTENSITY if graded else None,
        canvases=(Canvas(*size, dark=side != "light"),),
    ).noting(*_other_mass(levels, known, options), *remarks)


def _other_mass(levels: Floats, known: Floats, options: ReadOptions) -> Iterator[Suggestion]:
    if options.mass == INTENSITY and np.ptp(known):
        if np.median(np.ma.filled(border(levels), 0)) * known.size > 0.25 * known.sum():
            reason = "The background's own grey level is much of the mass. For the shape alone, "
            reason += "with equal masses, set the mass option to none."
            yield Suggestion("Use the shape alone", reason, {"mass": False})
    elif options.mass is None and known.min() >= 0:
        scaled = (known - known.min()) / np.ptp(known)
        middle = np.count_nonzero((scaled > 0.1) & (scaled < 0.8))
        if 3 * middle > (scaled >= 0.8).sum():  # More than the soft edge of a plain shape.
            reason = "The shades of grey are split into shape and background. To use them as "
            reason += f"masses, set the mass option to {INTENSITY}."
            kind = CloseCall if 3 * middle > known.size else Suggestion
            yield kind("Use grey level as mass", reason, {"mass": INTENSITY})


def _shape(levels: Floats) -> NDArray[np.bool_]:
    varied = np.ptp(np.ma.compressed(levels))
    return np.ma.filled(levels > (otsu_threshold(levels) if varied else np.inf), False)


def _has_three_tones(lighter: Floats) -> bool:
    near = [np.abs(lighter - tone) < 0.05 for tone in (lighter.min(), 0, lighter.max())]
    return bool(np.any(near, axis=0).mean() > 0.7)
