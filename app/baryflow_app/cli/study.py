"""`baryflow study NAME`: run a study and write its table and chart."""

import sys
from argparse import ArgumentParser, Namespace
from importlib import import_module
from pathlib import Path
from types import ModuleType

from tqdm import tqdm

from baryflow import InputError
from baryflow.checks import check_integer
from baryflow.io import atomic_write
from baryflow_app.studies.runner import run_tasks
from baryflow_app.studies.study import rows_as_csv

_STUDIES = {
    "gaussians": "accuracy against the closed-form barycenter of Gaussians",
    "posterior": "combine Bayesian posteriors fitted on subsets of the data",
    "digits": "classify MNIST by the nearest barycenter",
    "clustering": "cluster by distributed vector quantization",
}
# What the command itself uses. Every other argument is a keyword of the study's `plan`.
_COMMAND_ARGUMENTS = {"run", "study", "output", "jobs", "scheduler"}


class _StudyParser(ArgumentParser):
    """Imports its study, for that study's own flags, only once it is the one chosen."""

    def parse_known_args(self, args=None, namespace=None):  # type: ignore[no-untyped-def]
        module = _module(self.get_default("study"))
        if hasattr(module, "add_arguments"):
            module.add_arguments(self)
        return super().parse_known_args(args, namespace)


def configure(parser: ArgumentParser) -> None:
    studies = parser.add_subparsers(required=True, metavar="NAME", parser_class=_StudyParser)
    for name, summary in _STUDIES.items():
        study = studies.add_parser(name, help=summary, description=f"Study: {summary}.")
        study.set_defaults(study=name)
        study.add_argument("--full", action="store_true", help="run the paper's whole grid")
        study.add_argument(
            "-o",
            "--output",
            type=Path,
            default=Path(),
            metavar="FOLDER",
            help=f"where to write {name}.csv and {name}.html (default: the current folder)",
        )
        study.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
        where = study.add_mutually_exclusive_group()
        where.add_argument(
            "--jobs", type=int, metavar="N", help="local processes (default: one a core)"
        )
        where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def run(arguments: Namespace) -> None:
    check_integer(arguments.seed, "--seed", least=0)
    n_jobs = -1 if arguments.jobs is None else check_integer(arguments.jobs, "--jobs")
    folder = arguments.output
    if not folder.is_dir() and (folder.exists() or folder.suffix in {".csv", ".html"}):
        raise InputError(f"-o takes a folder, not a file: {folder}")
    options = {
        key: value for key, value in vars(arguments).items() if key not in _COMMAND_ARGUMENTS
    }
    study = _module(arguments.study).plan(**options)

    from baryflow_app.sweep.chart import chart_html

    folder.mkdir(parents=True, exist_ok=True)
    table_path, chart_path = (folder / f"{arguments.study}.{kind}" for kind in ("csv", "html"))
    # Both are opened first, to fail early. The table closes first, to outlive a failed chart.
    with atomic_write(chart_path) as chart_file:
        with (
            atomic_write(table_path) as table_file,
            _progress(study.title, len(study.tasks)) as bar,
        ):
            rows = run_tasks(
                study.tasks,
                n_jobs=n_jobs,
                scheduler=arguments.scheduler,
                on_task_done=bar.update,
            )
            table_file.write(rows_as_csv(rows))
        chart_file.write(chart_html(study, rows).encode())
    print(f"Wrote {len(rows):,} rows to {table_path} and their chart to {chart_path}")


def _module(name: str) -> ModuleType:
    return import_module(f"baryflow_app.studies.{name}")


def _progress(title: str, total: int) -> tqdm:
    # A log gets an update every half minute instead of ten a second.
    interval = 0.1 if sys.stderr.isatty() else 30
    return tqdm(desc=title, total=total, unit="task", mininterval=interval, maxinterval=30)
