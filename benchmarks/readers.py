"""Reading a file of each kind at a usual size and at ten times it. Both ratios should be near 10.

Memory is the peak that Python and NumPy hold, which leaves out a decoder's own buffers.
"""

import io
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import trimesh
from PIL import Image
from scipy.io import savemat

import baryflow as bf

USUAL = 10_000
RANDOM = np.random.default_rng(0)


def written(write: Callable[..., object], *arguments: Any, **options: Any) -> bytes:
    write(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def table(rows: int) -> pd.DataFrame:
    return pd.DataFrame(RANDOM.random((rows, 3)), columns=list("abc"))


def mesh(kind: str, vertices: int, **options: Any) -> bytes:
    faces = np.arange(vertices - 2)[:, None] + np.arange(3)
    strip = trimesh.Trimesh(RANDOM.random((vertices, 3)), faces, process=False)
    return written(strip.export, file_type=kind, **options)


def grey(*shape: int) -> np.ndarray:
    return RANDOM.integers(256, size=shape, dtype=np.uint8)


def picture(kind: str, size: int) -> bytes:
    side = round(10 * size**0.5)
    return written(Image.fromarray(grey(side, side)).save, kind)


PICTURES = {"kind": "picture", "mass": "intensity"}
CASES: dict[str, tuple[Callable[[int], bytes], dict[str, Any]]] = {
    "CSV": (lambda n: written(table(n).to_csv), {}),
    "histograms": (lambda n: written(table(n).to_csv), {"mass": list("abc")}),
    "Parquet": (lambda n: written(table(10 * n).to_parquet), {}),
    "MATLAB": (lambda n: written(savemat, {"X": table(10 * n).values}, do_compression=True), {}),
    "stack of pictures": (lambda n: written(np.save, grey(n // 200, 28, 28)), PICTURES),
    "TIFF": (lambda n: picture("TIFF", n), {"mass": "intensity"}),
    "OBJ": (lambda n: mesh("obj", n), {}),
    "OFF, surface": (lambda n: mesh("off", n), {"surface": 5000}),
    "PLY, text": (lambda n: mesh("ply", n, encoding="ascii"), {}),
    "PLY, surface": (lambda n: mesh("ply", n), {"surface": 5000}),
    "STL": (lambda n: mesh("stl", n), {}),
    "STL, text": (lambda n: mesh("stl_ascii", n // 5), {}),
}


def cost(path: Path, options: dict[str, Any]) -> tuple[float, int]:
    """Seconds of CPU and peak bytes. The first reading only imports the libraries."""
    times = []
    for _ in range(2):
        began = time.process_time()
        bf.read_measures(path, **options)
        times.append(time.process_time() - began)
    tracemalloc.start()
    bf.read_measures(path, **options)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return min(times), peak


def main() -> None:
    print("| File | CPU at the usual size | Time, 10× | Memory, 10× |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input"
        for name, (make, options) in CASES.items():
            costs = []
            for size in (USUAL, 10 * USUAL):
                path.write_bytes(make(size))
                costs.append(cost(path, options))
            slower, larger = np.divide(costs[1], costs[0])
            print(f"| {name} | {costs[0][0] * 1000:.0f} ms | {slower:.1f}× | {larger:.1f}× |")

        path.write_bytes(mesh("ply", 9).replace(b"vertex 9", b"vertex 1000000000"))
        began = time.process_time()
        try:
            bf.read_measures(path)
        except bf.InputError:
            print(f"\nA billion vertices: refused in {(time.process_time() - began) * 1000:.1f} ms")


if __name__ == "__main__":
    main()
