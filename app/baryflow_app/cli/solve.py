"""`baryflow solve`: the barycenter of the measures in some files."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from tqdm import tqdm

import baryflow as bf
from baryflow import InputError, io
from baryflow.bounds import rising_bounds
from baryflow.flow import State
from baryflow.measure import require_flat
from baryflow_app.cli.paths import Files, refuse_overwriting
from baryflow_app.cli.reading import add_reading_flags, read_inputs
from baryflow_app.export import grids

_STARTS = ("kmeans", "sample", "gaussian")
_SUFFIXES = (".csv", ".npz", ".png", "")


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("files", nargs="+", action=Files, metavar="FILE", help="tables, arrays, pictures or meshes")
    add(
        "-o", "--output", type=Path, help=".csv, .npz, or .png for pictures (default: CSV, printed)"
    )
    add("--on-bins", action="store_true", help="for histograms: write the result on their bins")
    add("--history", type=Path, metavar="CSV", help="also write the objective at each iteration")
    add("--left-out", type=Path, metavar="CSV", help="also write the points that --trim leaves out")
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
    add("--seed", type=int, default=0, help="seeds the start and any search (default: 0)")
    add("--tol", type=float, default=1e-8, help="relative change at which to stop (default: 1e-8)")
    add("--max-iter", type=int, default=500, help="most iterations at each size (default: 500)")
    add("--refine", action="store_true", help="after converging, try to leave the local minimum")
    add(
        "--free-masses", action="store_true", help="also optimise the masses of at most M particles"
    )
    add("--accelerate", action="store_true", help="reach as low an objective sooner")
    add("--median", action="store_true", help="compute the Wasserstein median instead")
    add("--trim", type=float, default=0.0, metavar="SHARE", help="of each input, to leave out")
    add("--lower-bound", action="store_true", help="say how far the result can be from the best")
    add("--jobs", type=int, help="threads (default: all cores)")
    add_reading_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    """Read, solve and write. The outputs appear together at the end, or not at all."""
    _check(arguments)
    measures = read_inputs(arguments.files, arguments)
    if arguments.weights and len(arguments.weights) != len(measures):
        raise InputError(
            f"--weights has {io.counted(len(arguments.weights), 'value')} for "
            f"{io.counted(len(measures), 'measure')} ({io.listed(measures.names)})"
        )
    if arguments.lower_bound:
        require_flat(measures[0], "--lower-bound")
    write = _writer(arguments, measures)
    start = arguments.start if arguments.start in _STARTS else _read_start(arguments, measures)

    with ExitStack() as output, ExitStack() as history_output, ExitStack() as outliers_output:
        particles: BinaryIO = sys.stdout.buffer
        if arguments.output:
            particles = output.enter_context(io.atomic_write(arguments.output))
        history = arguments.history and history_output.enter_context(
            io.atomic_write(arguments.history)
        )
        outliers = arguments.left_out and outliers_output.enter_context(
            io.atomic_write(arguments.left_out)
        )
        rows = []
        for state in _states(arguments, measures, start):
            rows.append(io.history_row(state))
        summary = _summary(arguments, measures, state)
        particles.write(write(state))
        if history:
            history.write(io.history_csv(rows))
        if outliers:
            outliers.write(_left_out_csv(state, measures))
        _finish(output, history_output, outliers_output)
    if not arguments.quiet:
        print(summary, file=sys.stderr)
    if state.stop_reason == "max_iter" and state.iteration:
        print("baryflow: warning: still moving; raise --max-iter or --tol", file=sys.stderr)


def _writer(arguments: argparse.Namespace, measures: io.Measures) -> Callable[[State], bytes]:
    """What makes the output of the last state. Inputs that cannot give it are refused now."""
    suffix = arguments.output.suffix.lower() if arguments.output else ""
    if arguments.on_bins:
        require_flat(measures[0], "--on-bins")
    bins = measures.bins if arguments.on_bins else None
    if arguments.on_bins and bins is None:
        raise InputError(
            "--on-bins needs histograms on the same bins; name their columns in --mass"
        )
    if suffix != ".png":
        write = io.measure_npz if suffix == ".npz" else io.measure_csv
        return lambda state: write(
            state if bins is None else grids.histogram(state, measures, bins), measures.columns
        )
    if others := [reading.file for reading in measures.files if not reading.canvases]:
        raise InputError(f"a .png needs pictures as inputs, and {others[0]} is not read as one")
    canvases = [canvas for reading in measures.files for canvas in reading.canvases]
    return partial(
        grids.picture_png,
        inputs=measures,
        canvas=grids.common_canvas(canvases, io.Limits()),
        weights=arguments.weights,
        towards="median" if arguments.median else "barycenter",
        n_jobs=arguments.jobs,
    )


def _left_out_csv(state: State, measures: io.Measures) -> bytes:
    """A row for each point that is not used whole. A pixel has no row in its file."""
    inputs = zip(measures.names, measures, measures.rows, state.kept, strict=True)
    lines = (
        [name, None if rows is None else rows[at], *measure.points[at].tolist(), kept[at].item()]
        for name, measure, rows, kept in inputs
        for at in (kept < 1).nonzero()[0]
    )
    return io.csv_bytes(["measure", "row", *measures.columns, "kept"], lines)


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
    if arguments.output and arguments.output.suffix.lower() not in _SUFFIXES:
        raise InputError(f"the output must be a .png, .csv or .npz file, not {arguments.output}")
    if arguments.median and arguments.lower_bound:
        raise InputError("--lower-bound is for the barycenter; it does not apply to --median")
    if arguments.trim and arguments.lower_bound:
        raise InputError("--lower-bound is not supported together with --trim")
    if arguments.left_out and not arguments.trim:
        raise InputError("--left-out needs --trim, without which no point is left out")
    refuse_overwriting(arguments.files, arguments.output, arguments.history, arguments.left_out)


def _read_start(arguments: argparse.Namespace, measures: io.Measures) -> bf.Measure:
    if not Path(arguments.start).exists():
        raise InputError(f"--start must be {', '.join(_STARTS)} or a file, not {arguments.start!r}")
    (reading,) = bf.read_measures(
        arguments.start, group=False, **measures[0].geometry.keywords
    ).files
    if len(reading.measures) > 1:
        raise InputError(f"{arguments.start} holds several measures, and a start must be one")
    like = replace(measures.files[0], kind="text", columns=measures.columns)
    return io.combine([like, reading], match=arguments.match)[-1]


def _states(
    arguments: argparse.Namespace, measures: io.Measures, start: str | bf.Measure
) -> Iterator[State]:
    """Every state at every support size, with progress if standard error is a terminal."""
    sizes = arguments.support_size or [100 if isinstance(start, str) else len(start)]
    init: Any = start
    for stage, size in enumerate(sizes, start=1):
        flow = bf.flow(
            measures,
            size,
            weights=arguments.weights,
            masses="free" if arguments.free_masses and stage == len(sizes) else None,
            step=arguments.step,
            init=init,
            tol=arguments.tol,
            max_iter=arguments.max_iter,
            random_state=arguments.seed,
            n_jobs=arguments.jobs,
            refine=arguments.refine and stage == len(sizes),
            accelerate=arguments.accelerate,
            trim=arguments.trim,
            towards="median" if arguments.median else "barycenter",
        )
        # Only now, so that a refused argument prints its one line and nothing else.
        if stage == 1 and not arguments.quiet:
            print(measures.report, file=sys.stderr)
        with tqdm(
            desc=io.counted(size, "particle"), leave=False, disable=arguments.quiet or None
        ) as bar:
            for init in flow:
                bar.set_postfix_str(f"objective {init.objective:.8g}", refresh=False)
                bar.update()
                yield init


def _summary(arguments: argparse.Namespace, measures: io.Measures, state: State) -> str:
    outcome = "converged" if state.stop_reason == "converged" else "stopped"
    text = (
        f"{'Median' if arguments.median else 'Barycenter'} of {io.listed(measures.names)}: "
        f"{io.counted(len(state.points), 'particle')}, objective {state.objective:.10g}, "
        f"{outcome} after {io.counted(state.iteration, 'iteration')}"
    )
    if state.trim:
        count = sum(int((kept < 1).sum()) for kept in state.kept)
        text += (
            f"\nLeft out {100 * state.trim:.4g}% of each input: {io.counted(count, 'point')} in all"
        )
    if arguments.lower_bound:
        steps = rising_bounds(measures, arguments.weights, particles=state, n_jobs=arguments.jobs)
        *_, (bound, kind) = tqdm(steps, "Lower bound", leave=False, disable=arguments.quiet or None)
        text += f"\nLower bound {bound:.10g} ({kind})"
        if bound > 0:
            text += f": at most {max(state.objective / bound - 1, 0):.2%} above the best possible"
    return text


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
