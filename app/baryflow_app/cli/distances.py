"""`baryflow distances`: the matrix of distances among the measures in some files."""

import argparse
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

from joblib import parallel_config

import baryflow as bf
from baryflow import InputError
from baryflow.io import atomic_write, counted, csv_bytes, listed
from baryflow_app.cli.paths import Files, refuse_overwriting
from baryflow_app.cli.reading import add_reading_flags, read_inputs


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    files: dict[str, Any] = {"nargs": "+", "action": Files, "metavar": "FILE"}
    add("files", **files, help="any that solve reads; a row for each measure")
    add("--to", **files, help="the matrix's columns (default: the rows again)")
    add("-o", "--output", type=Path, help="a .csv file (default: standard output)")
    add("-p", type=int, choices=(1, 2), default=2, help="1 for earth mover's distance (default: 2)")
    add("-q", "--quiet", action="store_true", help="print only warnings and errors")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="threads (default: all cores)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_reading_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    """Read, solve and write. The matrix appears whole at the end, or not at all."""
    files, output = [*arguments.files, *(arguments.to or ())], arguments.output
    if output and output.suffix.lower() not in (".csv", ""):
        raise InputError(f"the output must be a .csv file, not {output}")
    refuse_overwriting(files, output)
    # Both sides are read together, so that their coordinates line up.
    measures = read_inputs(files, arguments)
    if len(measures) == 1:
        raise InputError(
            f"{files[0]} holds one measure, and a distance needs two: "
            "give more files, or name the column that splits this one with --group"
        )
    count = sum(len(reading.measures) for reading in measures.files[: len(arguments.files)])
    rows, columns = slice(count), slice(count if arguments.to else 0, None)

    with ExitStack() as stack:
        stream: BinaryIO = sys.stdout.buffer
        if output:
            stream = stack.enter_context(atomic_write(output))
        if arguments.scheduler:
            from baryflow_app.studies.runner import cluster_backend

            backend = stack.enter_context(cluster_backend(arguments.scheduler))
            stack.enter_context(parallel_config(backend))
        matrix = bf.pairwise_distances(
            measures[rows],
            measures[columns] if arguments.to else None,
            arguments.jobs,
            p=arguments.p,
            progress=not arguments.quiet and sys.stderr.isatty(),
        )
        lines = ([name, *row.tolist()] for name, row in zip(measures.names, matrix, strict=False))
        stream.write(csv_bytes(["measure", *measures.names[columns]], lines))
    if not arguments.quiet:
        print(measures.report, file=sys.stderr)
        print(
            f"W{arguments.p} from {counted(count, 'measure')} ({listed(measures.names[rows])}) to "
            f"{listed(measures.names[columns]) if arguments.to else 'each other'}",
            file=sys.stderr,
        )
