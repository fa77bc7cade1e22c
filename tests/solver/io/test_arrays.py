import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from baryflow import InputError
from tests.solver.io.saved import npy, npz

POINTS = np.arange(12.0).reshape(6, 2) ** 2


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (npy(POINTS), [POINTS]),
        (npy(np.asfortranarray(POINTS).astype(">i2")), [POINTS]),
        (npy(POINTS[:, 0]), [POINTS[:, :1]]),
        (npy(POINTS.reshape(2, 3, 2)), [POINTS[:3], POINTS[3:]]),
        (npy(np.rec.fromarrays(POINTS.T, names="u,v")), [POINTS]),
        (npz(a=POINTS, b=POINTS[:2]), [POINTS, POINTS[:2]]),
        (npz(x=POINTS[:, 0], y=POINTS[:, 1]), [POINTS]),
        (npz(X=POINTS, labels=list("ababab")), [POINTS[::2], POINTS[1::2]]),
    ],
    ids=range(8),
)
def test_shapes_and_names_decide_the_measures(read, content, expected):
    for measure, points in zip(read(content), expected, strict=True):
        assert_array_equal(measure.points, points)


def test_an_array_of_weights_gives_the_masses(read):
    (measure,) = read(npz(cloud=POINTS[:2], weights=[1, 3]))
    assert_allclose(measure.masses, [0.25, 0.75])


class Tripwire:
    def __reduce__(self):
        return pytest.fail, ("the file was unpickled",)


@pytest.mark.parametrize("save", [npy, lambda array: npz(a=POINTS, b=array), pickle.dumps])
def test_pickles_are_refused_unopened(read, save):
    with pytest.raises(InputError, match="pickle"):
        read(save(np.array([Tripwire()], dtype=object)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npz(a=POINTS, b=[[1, 2], [3, np.nan]]), "array 'b': row 2, column 2"),
        (npz(a=POINTS, w=np.ones(6)), "different columns"),
        (npz(a=POINTS, masses=np.ones(5)), "5 values for 6 points"),
        (npz(), "no points"),
        (npy(np.empty((0, 2))), "no points"),
        (npy(POINTS * 1j), "real numbers"),
        (npy(3.0), "shape"),
        (npy(POINTS)[:-8], "not a readable"),
    ],
    ids=range(8),
)
def test_unusable_arrays_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
