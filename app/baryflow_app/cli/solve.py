"""`baryflow solve`: the barycenter of the measures in some files."""

import argparse
import csv
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, BinaryIO

from tqdm import tqdm

import baryflow as bf
from baryflow import InputError
from baryflow.columns import name_key
from baryflow.io import measure_csv, measure_npz
from baryflow.io.atomic import atomic_write
from baryflow.io.options import (
    DECIMALS,
    DEFAULT_RESOLUTION,
    FOREGROUNDS,
    KINDS,
    SEPARATORS,
    ReadOptions,
)
from baryflow.io.read import combine
from baryflow.io.reading import WARNING, Measures, counted, listed
from baryflow.io.table import TableError
from baryflow.io.write import history_csv, history_row
from baryflow.state import State

_STARTS = ("kmeans", "sample", "gaussian")
_WRITERS = {".csv": measure_csv, ".npz": measure_npz, "": measure_csv}


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="tables, arrays, pictures or meshes")
    add("-o", "--output", type=Path, help="a .csv or .npz file (default: CSV on standard output)")
    add("--history", type=Path, metavar="CSV", help="also write the objective at each iteration")
    add("-q", "--quiet", action="store_true", help="print only warnings and errors")

    add = parser.add_argument_group("the flow").add_argument
    add(
        "-m",
        "--support-size",
        type=_sizes,
        metavar="M[,M...]",
        help="number of particles (default: 100); several, as 25,100,400, go from coarse to fine",
    )
    add("--weights", type=_numbers, metavar="W,W,...", help="one for each measure (default: equal)")
    add("--step", type=float, default=0.5, help="between 0 and 1 (default: 0.5, the full step)")
    add(
        "--start",
        default="kmeans",
        metavar="NAME|FILE",
        help=f"{', '.join(_STARTS)}, or a file of particles (default: kmeans)",
    )
    add("--seed", type=int, default=0, help="seeds the start and --refine (default: 0)")
    add("--tol", type=float, default=1e-8, help="relative change at which to stop (default: 1e-8)")
    add("--max-iter", type=int, default=500, help="most iterations at each size (default: 500)")
    add("--refine", action="store_true", help="after converging, try to leave the local minimum")
    add("--median", action="store_true", help="compute the Wasserstein median instead")
    add("--lower-bound", action="store_true", help="say how far the result can be from the best")
    add("--jobs", type=int, help="threads (default: all cores)")

    add = parser.add_argument_group("reading (each is inferred unless given)").add_argument
    add("--columns", type=_names, metavar="A,B,...", help="the coordinates, by name or number")
    add(
        "--mass",
        type=_masses,
        metavar="COLUMN[,COLUMN...]|intensity|none",
        help="the column of masses; several for a histogram each; intensity for grey levels",
    )
    add("--group", type=_column, metavar="COLUMN|none", help="the column that names the measures")
    add("--header", type=int, metavar="ROW", help="the row of column names; 0 if there is none")
    add("--separator", metavar="|".join(SEPARATORS), help="what separates the columns")
    add("--decimal", metavar="|".join(DECIMALS), help="the decimal mark")
    add("--encoding", help="the text encoding, such as cp1251")
    add("--sheet", help="the sheet of a workbook")
    add("--foreground", choices=FOREGROUNDS, help="which part of an image is the shape")
    add("--kind", choices=KINDS, help="read matrices as pictures, or any text as a table")
    add(
        "--resolution",
        type=int,
        metavar="PIXELS",
        help=f"the most pixels on a picture's side (default: {DEFAULT_RESOLUTION})",
    )
    add("--surface", type=int, metavar="POINTS", help="spread points over a mesh by area")
    add("--match", choices=("name", "position"), default="name", help="how files' columns line up")


def run(arguments: argparse.Namespace) -> None:
    """Read, solve and write. The outputs appear together at the end, or not at all."""
    _check(arguments)
    options = {field.name: getattr(arguments, field.name) for field in fields(ReadOptions)}
    measures = _read_inputs(arguments, options)
    if arguments.weights and len(arguments.weights) != len(measures):
        raise InputError(
            f"--weights has {counted(len(arguments.weights), 'value')} for "
            f"{counted(len(measures), 'measure')} ({listed(measures.names)})"
        )
    start = arguments.start if arguments.start in _STARTS else _read_start(arguments, measures)

    with ExitStack() as output, ExitStack() as history_output:
        particles: BinaryIO = sys.stdout.buffer
        if arguments.output:
            particles = output.enter_context(atomic_write(arguments.output))
        history = arguments.history and history_output.enter_context(
            atomic_write(arguments.history)
        )
        rows = []
        for state in _states(arguments, measures, start):
            rows.append(history_row(state))
        summary = _summary(arguments, measures, state)
        write = _WRITERS[arguments.output.suffix.lower() if arguments.output else ""]
        particles.write(write(state, measures.columns))
        if history:
            history.write(history_csv(rows))
        _finish(output, history_output)
    if arguments.quiet:
        notes = dict.fromkeys(note for reading in measures.files for note in reading.notes)
        for note in filter(lambda note: note.startswith(WARNING), notes):
            print("baryflow: warning:", note.removeprefix(WARNING), file=sys.stderr)
    else:
        print(summary, file=sys.stderr)
    if state.stop_reason == "max_iter" and state.iteration:
        print("baryflow: warning: still moving; raise --max-iter or --tol", file=sys.stderr)


def _finish(*outputs: ExitStack) -> None:
    """Put each finished file in place, so that one that fails does not discard another."""
    failures = []
    for output in outputs:
        try:
            output.close()
        except OSError as error:
            failures.append(str(error))
    if failures:
        raise OSError("; ".join(failures))


def _check(arguments: argparse.Namespace) -> None:
    if arguments.output and arguments.output.suffix.lower() not in _WRITERS:
        raise InputError(f"the output must be a .csv or .npz file, not {arguments.output}")
    if arguments.median and arguments.lower_bound:
        raise InputError("--lower-bound is for the barycenter; it does not apply to --median")
    taken = {Path(file).resolve() for file in arguments.files}
    for path in filter(None, (arguments.output, arguments.history)):
        if path.resolve() in taken:
            raise InputError(f"{path} is already an input or an output, and would be overwritten")
        taken.add(path.resolve())


def _read_inputs(arguments: argparse.Namespace, options: dict[str, Any]) -> Measures:
    try:
        return bf.read_measures(arguments.files, match=arguments.match, **options)
    except TableError as error:
        # "--mass 'mass, kg'" may name one column rather than two.
        mass = options["mass"]
        keys = {name_key(name).replace(", ", ","): name for name in error.available}
        whole = keys.get(name_key(",".join(mass))) if isinstance(mass, list) else None
        if whole is None or len(mass) == 1:
            raise
        return _read_inputs(arguments, options | {"mass": whole})


def _read_start(arguments: argparse.Namespace, measures: Measures) -> bf.Measure:
    if not Path(arguments.start).exists():
        raise InputError(f"--start must be {', '.join(_STARTS)} or a file, not {arguments.start!r}")
    (reading,) = bf.read_measures(arguments.start, group=False).files
    if len(reading.measures) > 1:
        raise InputError(f"{arguments.start} holds several measures, and a start must be one")
    like = replace(measures.files[0], kind="text", columns=measures.columns)
    return combine([like, reading], match=arguments.match)[-1]


def _states(
    arguments: argparse.Namespace, measures: Measures, start: str | bf.Measure
) -> Iterator[State]:
    """Every state at every support size, with progress if standard error is a terminal."""
    sizes = arguments.support_size or [100 if isinstance(start, str) else len(start)]
    init: Any = start
    for stage, size in enumerate(sizes, start=1):
        flow = bf.flow(
            measures,
            size,
            weights=arguments.weights,
            step=arguments.step,
            init=init,
            tol=arguments.tol,
            max_iter=arguments.max_iter,
            random_state=arguments.seed,
            n_jobs=arguments.jobs,
            refine=arguments.refine and stage == len(sizes),
            towards="median" if arguments.median else "barycenter",
        )
        # Only now, so that a refused argument prints its one line and nothing else.
        if stage == 1 and not arguments.quiet:
            print(measures.report, file=sys.stderr)
        with tqdm(
            desc=counted(size, "particle"), leave=False, disable=arguments.quiet or None
        ) as bar:
            for init in flow:
                bar.set_postfix_str(f"objective {init.objective:.8g}", refresh=False)
                bar.update()
                yield init


def _summary(arguments: argparse.Namespace, measures: Measures, state: State) -> str:
    outcome = "converged" if state.stop_reason == "converged" else "stopped"
    text = (
        f"{'Median' if arguments.median else 'Barycenter'} of {listed(measures.names)}: "
        f"{counted(len(state.points), 'particle')}, objective {state.objective:.10g}, "
        f"{outcome} after {counted(state.iteration, 'iteration')}"
    )
    if arguments.lower_bound:
        bound = bf.lower_bound(measures, arguments.weights)
        text += f"\nLower bound {bound:.10g}"
        if bound > 0:
            text += f": at most {max(state.objective / bound - 1, 0):.2%} above the best possible"
    return text


def _names(text: str) -> list[str]:
    return [name.strip() for name in next(csv.reader([text]))]


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of numbers like 1,2.5") from None


def _sizes(text: str) -> list[int]:
    parts = [part.strip() for part in text.split(",")]
    # A leading zero is what "1,000" leaves, and is not a second size.
    if not all(part.isascii() and part.isdigit() and part[0] != "0" for part in parts):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size like 100, or sizes like 25,100")
    return [int(part) for part in parts]


def _masses(text: str) -> list[str] | str | bool:
    return [name for name in _names(text) if name] if "," in text else _column(text)


def _column(text: str) -> str | bool:
    return False if text == "none" else text
