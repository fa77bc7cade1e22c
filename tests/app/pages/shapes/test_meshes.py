import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import KDTree

from baryflow import InputError
from baryflow_app.pages.shapes.meshes import read_backup, read_mesh, write_backup

# A box of 2 by 4 by 8, far from the origin.
CORNERS = [(1e7 + x, y, z) for x in (0, 2) for y in (0, 4) for z in (0, 8)]
FACES = ["1 2 4 3", "5 6 8 7", "1 2 6 5", "3 4 8 7", "1 3 7 5", "2 4 8 6"]
BOX = "".join([*(f"v {x} {y} {z}\n" for x, y, z in CORNERS), *(f"f {f}\n" for f in FACES)]).encode()


def table(rows, header="x,y,z"):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()


def test_a_mesh_is_covered_evenly_and_by_area():
    mesh, _ = read_mesh("box.obj", BOX)
    points = mesh.measure(700, fit=False, up="z").points - (1e7 + 1, 2, 4)
    assert (mesh.name, points.shape) == ("box", (700, 3))
    on_face = np.isclose(np.abs(points), (1, 2, 4), atol=1e-5)
    assert on_face.any(axis=1).all()
    assert_allclose(on_face.mean(axis=0), np.array([32, 16, 8]) / 56, atol=0.04)
    gaps = KDTree(points).query(points, k=2)[0][:, 1]
    # Random points would have half the gap of a square grid.
    assert gaps.mean() > 0.7 * np.sqrt(112 / 700)


def test_fitting_fills_the_unit_sphere_and_y_up_does_not_mirror():
    mesh, _ = read_mesh("t.csv", table([(5, 5, 5), (7, 5, 5), (5, 9, 5), (5, 5, 6)]))
    plain, turned = (mesh.measure(100, fit=True, up=up).points for up in "zy")
    assert np.linalg.norm(plain, axis=1).max() == pytest.approx(1)
    assert_allclose(plain.min(axis=0), -plain.max(axis=0))
    assert_array_equal(turned[:, 2], plain[:, 1])
    assert np.linalg.det(turned[1:] - turned[0]) == pytest.approx(
        np.linalg.det(plain[1:] - plain[0])
    )


def test_thinning_follows_the_masses():
    points = np.random.default_rng(0).uniform(-1, 1, (2000, 3))
    masses = np.where(points[:, 0] > 0, 4, 1)
    mesh, _ = read_mesh("t.csv", table(np.column_stack([points, masses]), "x,y,z,mass"))
    thinned = mesh.measure(200, fit=False, up="z")
    assert thinned.masses @ (thinned.points[:, 0] > 0) == pytest.approx(0.8, abs=0.03)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table([(0, 1), (2, 3.5)], "x,y"), "2 coordinates, and a shape needs three"),
        (table([(1.5, 2, 3)] * 3), "must span"),
        (table([(0.5, 1, 2, "a"), (1, 2, 3, "b")] * 2, "x,y,z,group"), "holds 2 measures"),
        (b"ply\nformat ascii 1.0\nelement vertex 9\n", "bad.txt"),
    ],
)
def test_what_is_no_shape_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_mesh("bad.txt", content)


def test_a_backup_gives_the_same_points_and_a_damaged_one_is_refused():
    mesh, _ = read_mesh("<b>箱.obj", BOX)
    content = write_backup({"mesh2": mesh})
    (key, restored), *others = read_backup(content).items()
    assert (key, restored.name, others) == ("mesh2", "<b>箱", [])
    assert_array_equal(*(one.measure(150, fit=False, up="y").points for one in (mesh, restored)))
    for damaged in (content[:-30], content[:500] + bytes(99) + content[599:]):
        with pytest.raises(InputError):
            read_backup(damaged)
