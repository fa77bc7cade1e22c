"""`baryflow plan`: the optimal moves from one measure to another."""

import argparse
import sys
from contextlib import nullcontext
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import baryflow as bf
from baryflow import InputError, io
from baryflow_app.cli.paths import Files, refuse_overwriting
from baryflow_app.cli.reading import add_reading_flags, read_inputs


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("files", nargs="+", action=Files, metavar="FILE", help="two measures: from, and to")
    add("-o", "--output", type=Path, help="a .csv file (default: standard output)")
    add("-p", type=int, choices=(1, 2), default=2, help="a move costs its length to this power")
    add("-q", "--quiet", action="store_true", help="print only warnings and errors")
    add("--jobs", type=int, metavar="N", help="threads (default: all cores)")
    add_reading_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    """Read, solve and write a row for each move. The file appears whole, or not at all."""
    output = arguments.output
    if output and output.suffix.lower() not in (".csv", ""):
        raise InputError(f"the output must be a .csv file, not {output}")
    refuse_overwriting(arguments.files, output)
    measures = read_inputs(arguments.files, arguments)
    if len(measures) != 2:
        raise InputError(
            f"a plan is between two measures, not {len(measures)} ({io.listed(measures.names)}): "
            "give two files, or one, and choose with --group how they are split"
        )
    with io.atomic_write(output) if output else nullcontext(sys.stdout.buffer) as stream:
        plan = bf.plan(measures[0], measures[1], arguments.p, n_jobs=arguments.jobs)
        table = _columns(plan, measures)
        lines = zip(*(column.tolist() for _, column in table), strict=True)
        stream.write(io.csv_bytes([name for name, _ in table], lines))
    if not arguments.quiet:
        distance = plan.cost ** (1 / arguments.p)
        print(measures.report, file=sys.stderr)
        print(
            f"{io.counted(plan.matrix.nnz, 'move')} from {' to '.join(measures.names)}: "
            f"W{arguments.p} = {distance:.10g}",
            file=sys.stderr,
        )


def _columns(plan: bf.Plan, measures: io.Measures) -> list[tuple[str, NDArray]]:
    """Each move's ends, by their rows or, for pixels and the like, their places; and its mass."""
    moves, columns = plan.matrix.tocoo(), []
    ends = zip(("from", "to"), (moves.row, moves.col), measures, measures.rows, strict=True)
    for end, points, measure, rows in ends:
        if rows is None:
            places = zip(measures.columns, measure.points[points].T, strict=True)
            columns += [(f"{end}_{name}", values) for name, values in places]
        else:
            columns.append((f"{end}_row", rows[points]))
    starts, stops = measures[0].points[moves.row], measures[1].points[moves.col]
    gaps = measures[0].geometry.towards(starts, stops)
    return [*columns, ("mass", moves.data), ("distance", np.linalg.norm(gaps, axis=1))]
