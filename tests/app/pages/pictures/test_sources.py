import runpy
from pathlib import Path

import numpy as np
import pytest
import skimage.data
from PIL import Image

from baryflow.errors import InputError
from baryflow_app.pages.pictures import sources
from baryflow_app.pages.pictures.sources import decode, pack_uploads, read_upload, unpack_uploads
from baryflow_app.runtime.limits import APP_LIMITS
from tests.app.pages.pictures.files import disc, saved, tinted


def test_bundled_pictures_are_drawn_here_or_scikit_images_own_and_credited():
    pictures = {source.name: source for source in sources.bundled()}
    for name, original in {"cat": "chelsea", "coffee": "coffee", "astronaut": "astronaut"}.items():
        np.testing.assert_array_equal(
            decode(pictures[name].content), getattr(skimage.data, original)()
        )
    script = runpy.run_path(Path(__file__).parents[4] / "datasets/scripts/draw_pictures.py")
    for draw in script["DRAWINGS"]:
        bundled = decode(pictures.pop(draw.__name__).content).convert("L")
        np.testing.assert_allclose(bundled, script["picture_of"](draw), atol=1)
    assert all(one.credit.endswith(("CC0", "public domain")) for one in pictures.values())


def test_pictures_are_turned_upright_and_deep_ones_keep_their_shades():
    pixels, exif = tinted(128), Image.Exif()
    exif[0x0112] = 6
    np.testing.assert_array_equal(decode(saved(pixels, exif=exif)), np.rot90(pixels, -1))
    grey = pixels[..., 0]
    np.testing.assert_array_equal(decode(saved(grey.astype(np.uint16) * 257)).getchannel(0), grey)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"x,y\n1,2\n", "not a picture"),
        (saved(tinted(99))[:2000], "not a readable image"),
        (saved(np.full((9, 9), 255, np.uint8)), "blank"),
        (saved(disc(50, 50)) + bytes(APP_LIMITS.file_bytes), "limit"),
    ],
    ids=["table", "cut", "blank", "large"],
)
def test_a_refusal_names_the_file_and_the_cause(content, reason):
    with pytest.raises(InputError, match=f"mine.png.*{reason}"):
        read_upload("mine.png", content)


def test_a_tab_keeps_small_files_whole_and_large_ones_reduced(monkeypatch):
    monkeypatch.setattr(sources, "_KEPT_BYTES", 8000)
    small = read_upload("v1.2 <b>.png", saved(disc(50, 50)))
    large = read_upload("large.png", saved(tinted(128, (300, 400))))
    back = unpack_uploads(pack_uploads([small, large]))
    assert [(one.name, one.title, one.reduced) for one in back] == [
        (small.name, "v1.2 <b>", False),
        (large.name, "large", True),
    ]
    assert back[0].content == small.content
    assert len(back[1].content) <= 8000
    assert unpack_uploads(pack_uploads(back))[1].reduced
    with pytest.raises(InputError, match="not a readable"):
        unpack_uploads(pack_uploads(back)[:-30])
