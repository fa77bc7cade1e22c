import numpy as np
import ot
import pytest

import baryflow as bf

torch = pytest.importorskip("torch")
bt = pytest.importorskip("baryflow.torch")


def tensors(*shapes, dtype=torch.float64):
    rng = np.random.default_rng(0)
    return [torch.tensor(rng.random(s) + 0.1, dtype=dtype, requires_grad=True) for s in shapes]


def test_the_loss_has_the_gradients_of_finite_differences():
    assert torch.autograd.gradcheck(bt.squared_wasserstein, tensors((7, 3), (9, 3), 7, 9))


def test_the_loss_and_its_gradients_are_pots():
    x, y, a, b = given = tensors((30, 2), (20, 2), 30, 20)
    ours = bt.squared_wasserstein(*given)
    theirs = ot.emd2(a / a.sum(), b / b.sum(), ot.dist(x, y))
    torch.testing.assert_close(ours, theirs)
    torch.testing.assert_close(torch.autograd.grad(ours, given), torch.autograd.grad(theirs, given))


def test_the_barycenter_has_the_gradients_of_finite_differences():
    *clouds, weights = given = tensors((7, 2), (9, 2), (6, 2), 3)
    particles = bt.barycenter(clouds, 5, weights)
    plain = [each.detach().numpy() for each in given]
    expected = bf.barycenter(plain[:3], 5, weights=plain[3]).points
    np.testing.assert_allclose(particles.detach(), expected, atol=1e-9)
    assert torch.autograd.gradcheck(
        lambda *values: bt.barycenter(values[:3], 5, values[3], init=particles), given
    )


@pytest.mark.parametrize("dtype", [torch.bfloat16, torch.float32, torch.float64])
def test_results_keep_the_dtype_and_the_device(dtype):
    x, y, a = tensors(8, 6, 8, dtype=dtype)
    # Anything made without regard to the tensors would land on this device, and fail.
    with torch.device("meta"):
        results = bt.squared_wasserstein(x, y, a), bt.barycenter([x, y], 4)
    for result in results:
        assert (result.dtype, result.device) == (dtype, x.device)
        assert torch.autograd.grad(result.sum(), x)[0].any()


def test_bad_input_is_named():
    x, y = tensors((4, 2), (4, 2))
    with pytest.raises(bf.InputError, match="y: points has NaN in row 0"):
        bt.squared_wasserstein(x, y * torch.nan)
    with pytest.raises(bf.InputError, match="cloud 1 must be a tensor, not list"):
        bt.barycenter([x, [[0, 1]]], 2)
    with pytest.raises(bf.InputError, match="must be a list"):
        bt.barycenter(x, 2)
    with pytest.raises(bf.InputError, match=r"baryflow\.torch"):
        bf.wasserstein(x, y)
