import numpy as np
import ot
import pytest
from PIL import Image

from baryflow_app.blend.solving import Problem
from baryflow_app.pages.pictures.colour.recolouring import colour_table, colours_of, recolour
from baryflow_app.pages.pictures.sources import bundled


def recoloured(pixels, table, amount=1):
    image = Image.fromarray(np.array(pixels))
    assert list(recolour(image, table, amount))[-1] == 1
    return np.asarray(image)


@pytest.mark.parametrize("amount", [0, 0.5, 1])
def test_a_shift_moves_every_colour_alike_and_spares_opacity(amount):
    rng, shift = np.random.default_rng(0), np.array([40, -20, 10])
    own = rng.uniform(0.4, 0.5, (300, 3))
    pixels = rng.integers(40, 190, (30, 40, 4), dtype=np.uint8)
    result = recoloured(pixels, colour_table(own, own + shift / 255), amount)
    np.testing.assert_allclose(result[..., :3], pixels[..., :3] + amount * shift, atol=1.5 * amount)
    np.testing.assert_array_equal(result[..., 3], pixels[..., 3])


def test_a_stretched_sky_has_no_bands():
    """Sixty levels become three times as many, by a plan that has only twenty colours."""
    sky = np.broadcast_to(np.linspace(100, 160, 600).round().astype(np.uint8), (3, 200, 600)).T
    own = np.linspace(100, 160, 20)[:, None].repeat(3, axis=1) / 255
    result = recoloured(sky, colour_table(own, 0.5 + 3 * (own - 0.5)))[..., 0]
    assert np.ptp(result) > 140
    assert len(np.unique(result)) == np.ptp(result) + 1
    assert np.abs(np.diff(result.mean(axis=1))).max() < 4


def test_recoloured_photographs_come_close_to_the_palette():
    photos = [one for one in bundled() if one.name in ("astronaut", "rocket", "coffee")]
    result = Problem([colours_of(one).measure for one in photos], 300).solve()

    def distance(pixels):
        colours = np.random.default_rng(0).choice(pixels.reshape(-1, 3), 600) / 255
        return np.sqrt(ot.emd2([], [], ot.dist(colours, result.points)))

    for photo, own in zip(photos, result.targets, strict=True):
        pixels = np.asarray(photo.preview)[::4, ::4, :3]
        after = recoloured(pixels, colour_table(own, result.points))
        assert distance(after) < 0.4 * distance(pixels)
