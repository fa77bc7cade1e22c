"""How close the particles come to the closed-form barycenter of four Gaussians."""

from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from functools import partial

import baryflow as bf
from baryflow.checks import check_integer
from baryflow.measure import Gaussian, gaussian_barycenter
from baryflow_app.studies.accuracy import ERROR_TITLES, errors
from baryflow_app.studies.study import Chart, Row, Study, task_seed
from baryflow_datasets.gaussians import four_gaussians

SUPPORT_SIZES = range(10, 201, 10)
SAMPLE_SIZE = 100


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--repetitions", type=int, metavar="N", help="default: 20, or 100 with --full"
    )


def plan(*, full: bool = False, seed: int = 0, repetitions: int | None = None) -> Study:
    """One task a repetition, each with Gaussians of its own."""
    if repetitions is None:
        repetitions = 100 if full else 20
    count = check_integer(repetitions, "repetitions")
    return Study(
        title="Gaussian barycenters",
        caption=(
            f"Errors against the closed form, for four random Gaussians of {SAMPLE_SIZE} points "
            f"each. Means and 95% intervals over {count} repetitions."
        ),
        tasks=[partial(_repeat, index, task_seed(seed, index)) for index in range(count)],
        chart=Chart("support_size", "Particles m", ERROR_TITLES),
    )


def inputs(sample_size: int, seed: int) -> tuple[Sequence[Gaussian], Sequence[bf.Measure]]:
    """Return four random Gaussians and a sample of each."""
    drawn = four_gaussians(sample_size, random_state=seed)
    gaussians = [Gaussian(*pair) for pair in zip(drawn.means, drawn.covariances, strict=True)]
    return gaussians, [bf.Measure(sample) for sample in drawn.samples]


def _repeat(repetition: int, seed: int) -> Iterator[Row]:
    gaussians, samples = inputs(SAMPLE_SIZE, seed)
    truth = gaussian_barycenter(gaussians)
    for support_size in SUPPORT_SIZES:
        result = bf.barycenter(samples, support_size, random_state=seed, n_jobs=1)
        yield {
            "repetition": repetition,
            "support_size": support_size,
            **errors(result.points, truth, task_seed(seed, 0)),
            "iterations": result.iteration,
        }
