from importlib.resources import files

import numpy as np
import pytest

from baryflow.measure.image import foreground_points
from baryflow_datasets import fashion_mnist, mnist


@pytest.mark.parametrize(("load", "per_class"), [(mnist, 500), (fashion_mnist, 1000)])
def test_collections_are_balanced_shared_and_read_only(load, per_class):
    collection = load()
    assert collection.data.shape == (10 * per_class, 28, 28)
    assert collection.data.dtype == np.uint8
    assert np.bincount(collection.labels).tolist() == [per_class] * len(collection.class_names)
    assert load() is collection
    for array in (collection.data, collection.labels):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_thresholding_keeps_as_many_pixels_as_in_the_paper():
    images = mnist().data[::5]
    assert np.count_nonzero(images) / len(images) == pytest.approx(150, abs=3)
    assert np.mean([len(foreground_points(image)) for image in images]) == pytest.approx(108, abs=3)


def test_sevens_are_wide_at_the_top():
    digits = mnist()
    x, y = np.vstack([foreground_points(image) for image in digits.data[digits.labels == 7]]).T
    assert x[y > 16].std() > 1.3 * x[y < 10].std()


def test_every_bundled_file_is_credited_beside_it():
    folder = files("baryflow_datasets") / "data"
    notices = (folder / "LICENSES.md").read_text(encoding="utf-8")
    bundled = [path.name for path in folder.iterdir() if path.name.endswith(".npz")]
    assert bundled
    assert [name for name in bundled if f"## {name}" not in notices] == []
