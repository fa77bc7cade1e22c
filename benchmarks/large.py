"""Large problems, beside the library as it was at an earlier commit. Unix only; three minutes.

That commit, the first release unless BARYFLOW_BASE names another, is extracted once to a temporary
folder. Each side of each row runs in a new process. The targets are for the first release.
"""

import argparse
import getpass
import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.timing import compilation_times
from benchmarks.workloads import Inputs, beside_pot, digits, gaussians, pictures, surfaces

FIRST_RELEASE = "53920d3"
BASE = os.environ.get("BARYFLOW_BASE", FIRST_RELEASE)
ROOT = Path(__file__).resolve().parents[1]
LIBRARY = ROOT / "solver"


class Result(NamedTuple):
    seconds: float
    value: float  # the shape objective, or the distance
    peak: float  # megabytes
    added: float  # of those, by the call


@cache
def base_library(commit: str = BASE) -> Path:
    folder = Path(tempfile.gettempdir()) / f"baryflow-{commit}-{getpass.getuser()}"
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", commit, "solver"], cwd=ROOT)
        unfinished = Path(tempfile.mkdtemp())
        subprocess.run(["tar", "-x", "-C", unfinished], input=archive, check=True)
        unfinished.rename(folder)
    if folder.stat().st_uid != os.getuid():
        sys.exit(f"{folder} belongs to another user: set TMPDIR to a folder of your own")
    return folder / "solver"


def run(library: Path, name: str, inputs: Inputs, **options: Any) -> Result:
    output = subprocess.check_output(
        [sys.executable, "-m", "benchmarks.timed_call"],
        input=pickle.dumps((name, [(mu.points, mu.masses) for mu in inputs], options)),
        cwd=ROOT,
        env=os.environ | {"PYTHONPATH": str(library)},
    )
    *figures, source = json.loads(output)
    if not Path(source).is_relative_to(library):
        raise RuntimeError(f"timed {source} in place of {library}")
    return Result(*figures)


def compare(
    title: str, target: str, inputs: Inputs, name: str = "barycenter", **options: Any
) -> Result:
    """Print a row. The first release has no `accelerate`, so its side is the plain flow."""
    plain = {
        key: value for key, value in options.items() if key != "accelerate" or BASE != FIRST_RELEASE
    }
    old, new = run(base_library(), name, inputs, **plain), run(LIBRARY, name, inputs, **options)
    times = f"{old.seconds:.3g} s | {new.seconds:.3g} s | {old.seconds / new.seconds:.2f}×"
    values = f"{old.value:.7g} | {new.value:.7g} | {new.value / old.value - 1:+.3%}"
    print(f"| {title} | {times} | {target} | {values} |", flush=True)
    return new


def accelerated(title: str, target: str, inputs: Inputs, size: int) -> Result:
    title = f"{title}, m = {size:,}, accelerated"
    return compare(title, target, inputs, support_size=size, accelerate=True)


def many_digits() -> None:
    accelerated("500 digits", "2.5×", digits(500), 200)


def many_points() -> str:
    large = accelerated("4 × 50,000 points", "8×", gaussians(50_000), 200)
    small = run(LIBRARY, "barycenter", gaussians(5000), support_size=200, accelerate=True)
    growth = large.seconds / small.seconds
    return f"4 × 50,000 points take {growth:.1f}× the time of 4 × 5,000 (target: 12× at most)"


def grey_pictures() -> None:
    for size in (2000, 10_000):
        accelerated("Three 128 × 128 grey pictures", "5×", pictures(), size)


def solids() -> None:
    accelerated("Three 3-D surfaces of 5,000 points", "3×", surfaces(5000), 5000)


def distance() -> None:
    title = "One distance, 30,000 points a side in the plane"
    compare(title, "5×", gaussians(30_000)[:2], "wasserstein")


def plain() -> None:
    for title, inputs, size, _ in beside_pot():
        compare(f"{title}, m = {size}, plain", "1×", inputs, support_size=size)


def million() -> str:
    result = run(LIBRARY, "barycenter", gaussians(250_000), support_size=10_000, accelerate=True)
    return (
        f"4 × 250,000 points, m = 10,000, accelerated: {result.seconds:.1f} s, and a peak of "
        f"{result.peak:.0f} MB, of which the solve added {result.added:.0f} MB"
    )


def compilation() -> str:
    old, new = (compilation_times(library)[0] for library in (base_library(), LIBRARY))
    return f"First compilation: {old:.1f} s at {BASE} and {new:.1f} s now (target: no longer)"


# Each prints its rows of the table, and may return a line to go below it.
ROWS: dict[str, Callable[[], str | None]] = {
    "digits": many_digits,
    "points": many_points,
    "pictures": grey_pictures,
    "surfaces": solids,
    "distance": distance,
    "plain": plain,
    "million": million,
    "compilation": compilation,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=ROWS, help="all by default")
    wanted = parser.parse_args().rows
    print(f"| workload | {BASE} | now | ratio | target | its value | our value | above it |")
    print("| --- " * 8 + "|")
    notes = [ROWS[name]() for name in wanted]
    print("\nA value is the shape objective, or the distance. The target is +0.05% at most.")
    print(*filter(None, notes), sep="\n")


if __name__ == "__main__":
    main()
