import numpy as np
import pytest
from skimage.filters import threshold_otsu

from baryflow.errors import InputError
from baryflow.measure.image import foreground_points, otsu_threshold
from baryflow_datasets import fashion_mnist, mnist


@pytest.mark.parametrize("collection", [mnist, fashion_mnist])
def test_threshold_equals_scikit_image(collection):
    images = collection().data[::25]
    assert [otsu_threshold(image) for image in images] == [threshold_otsu(i) for i in images]


def test_points_are_upright():
    letter_l = [[1, 0, 0], [1, 0, 0], [1, 0, 0], [1, 1, 0]]
    assert foreground_points(letter_l).tolist() == [[0, 3], [0, 2], [0, 1], [0, 0], [1, 0]]


@pytest.mark.parametrize(
    "convert",
    [
        lambda image: image.tolist(),
        lambda image: image.astype(np.float16),
        lambda image: image.astype(np.uint16) * 257,
        lambda image: (image.astype(int) - 128).astype(np.int8),
        lambda image: image / 255,
        lambda image: image * 1e-300,
        lambda image: (image - 128.0) * 1e306,
        lambda image: image + 1e12,
        lambda image: image > threshold_otsu(image),
    ],
)
def test_dtype_and_units_do_not_matter(convert):
    image = mnist().data[4000]
    np.testing.assert_array_equal(foreground_points(convert(image)), foreground_points(image))


@pytest.mark.parametrize(
    ("image", "message"),
    [
        (np.zeros((5, 5)), "no foreground"),
        (np.ones((5, 5), bool), "no foreground"),
        (np.zeros((0, 5)), "shape"),
        (np.arange(5), "shape"),
        (np.zeros((5, 5, 3)), "greyscale"),
        ([[0, 1], [np.nan, 1]], "nan at row 1, column 0"),
        ([[0, 1], [1]], "differ in length"),
        ([["a", "b"]], "real numbers"),
        (np.eye(2, dtype=complex), "real numbers"),
        (None, "real numbers"),
    ],
)
def test_unusable_images_are_refused(image, message):
    with pytest.raises(InputError, match=message):
        foreground_points(image)
