"""Files of each kind, as bytes."""

import io
import struct

import numpy as np
import openpyxl
import pandas as pd
from PIL import Image
from scipy.io import savemat

CORNERS = [[0, 0, 0], [2, 0, 0], [0, 1.5, 0], [0, 0, -4]]
FACES = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


def npy(array):
    return written(lambda file: np.save(file, array))


def npz(**arrays):
    return written(lambda file: np.savez_compressed(file, **arrays))


def mat(compress=False, **variables):
    return written(lambda file: savemat(file, variables, do_compression=compress))


def cell(*arrays):
    cells = np.empty(len(arrays), dtype=object)
    cells[:] = arrays
    return cells


def picture(pixels, kind="PNG", **options):
    return written(lambda file: Image.fromarray(pixels).save(file, kind, **options))


def parquet(columns, **options):
    return written(lambda file: pd.DataFrame(columns).to_parquet(file, **options))


def lines(rows, prefix="", suffix=""):
    return "".join(f"{prefix}{' '.join(map(str, row))}{suffix}\n" for row in rows)


def off(vertices, faces=()):
    counts = f"OFF\n{len(vertices)} {len(faces)} 0\n"
    return (counts + lines(vertices) + lines([len(f), *f] for f in faces)).encode()


def obj(vertices, faces=()):
    return (lines(vertices, "v ") + lines(([i + 1 for i in f] for f in faces), "f ")).encode()


def ply(vertices, faces=(), form="ascii"):
    """With a normal and a colour for each vertex."""
    floats = "".join(f"property float {name}\n" for name in ("x", "y", "z", "nx", "ny", "nz"))
    header = (
        f"ply\nformat {form} 1.0\ncomment TextureFile skin.png\nelement vertex {len(vertices)}\n"
        f"{floats}property uchar red\nelement face {len(faces)}\n"
        "property list uchar int vertex_indices\nend_header\n"
    ).encode()
    rows, faces = [[*v, 0, 0, 1, 255] for v in vertices], [[len(f), *f] for f in faces]
    if form == "ascii":
        return header + lines([*rows, *faces]).encode()
    order = ">" if "big" in form else "<"
    packed = [struct.pack(f"{order}6fB", *row) for row in rows]
    return header + b"".join(packed + [struct.pack(f"{order}B{f[0]}i", *f) for f in faces])


def stl(vertices, faces, binary=False):
    triangles = [[vertices[i] for i in face] for face in faces]
    if binary:
        packed = (struct.pack("<12fH", 0, 0, 1, *np.ravel(t), 0) for t in triangles)
        return b"solid all the same".ljust(80) + struct.pack("<I", len(faces)) + b"".join(packed)
    facets = "".join(
        f"facet normal 0 0 1\nouter loop\n{lines(t, 'vertex ')}endloop\nendfacet\n"
        for t in triangles
    )
    return f"solid vertex test\n{facets}endsolid vertex test\n".encode()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()
