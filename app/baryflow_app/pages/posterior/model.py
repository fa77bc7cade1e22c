"""One regression: its exact posterior, its sampled subsets and the flow that combines them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import param

from baryflow import Measure
from baryflow.measure import Gaussian
from baryflow_app.flow.inputs import named_inputs
from baryflow_app.flow.model import FlowModel
from baryflow_app.runtime.cache import CACHE
from baryflow_app.runtime.job import Job, Task
from baryflow_app.runtime.pool import Priority
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.studies.accuracy import errors
from baryflow_app.studies.posterior import SUBSET_COUNTS, sample_subset
from baryflow_app.studies.regression import Regression
from baryflow_app.studies.samplers import SAMPLER_NAMES, Sample, get_sampler


@dataclass(frozen=True, eq=False)
class Posteriors:
    """What one setting gave. `whole` is the sample of the full data."""

    sampler: str
    truth: Gaussian
    whole: Sample
    whole_errors: dict[str, float]
    subsets: list[Sample]


class PosteriorExample(param.Parameterized):
    """Samples in the background whenever a setting changes, then feeds `flow`."""

    subsets = param.Integer(
        6,
        bounds=(SUBSET_COUNTS[0], SUBSET_COUNTS[-1]),
        label="Subsets",
        doc="Into how many parts K the 10,000 observations are split.",
    )
    sampler = param.Selector(
        objects={label: name for name, label in SAMPLER_NAMES.items()},
        label="Sampler",
        doc="Independent draws from the closed form, or real MCMC with R-hat and ESS checks.",
    )
    draw = param.Integer(0, bounds=(0, 9999), doc="The seed of the data and the draws.")
    posteriors = param.Parameter(doc="The latest `Posteriors`, or None before the first.")
    truth = param.Parameter(doc="Their exact posterior.")

    def __init__(self, session: Session, url: UrlState) -> None:
        super().__init__()
        self.flow = FlowModel(session, support_size=200, step=0.3)
        self.job = Job(session)
        url.bind(self, "sampler", "draw", k="subsets")
        self.flow.bind_url(url, "support_size")
        self.param.watch(self.sample, ["subsets", "sampler", "draw"])
        self.sample()

    def resample(self) -> None:
        self.draw = (self.draw + 1) % (self.param.draw.bounds[1] + 1)

    def sample(self, *_: object) -> None:
        self.job.priority = Priority.BACKGROUND if self.sampler == "nuts" else Priority.CONTROL
        self.job.start(partial(_sample, self.sampler, self.subsets, self.draw), self._show)

    def _show(self, posteriors: Posteriors | None) -> None:
        if posteriors is None:
            return
        self.param.update(posteriors=posteriors, truth=posteriors.truth)
        draws = {f"Subset {n}": Measure(one.draws) for n, one in enumerate(posteriors.subsets, 1)}
        self.flow.playback.playing = True
        self.flow.inputs = named_inputs(draws)


def _sample(name: str, count: int, seed: int, task: Task) -> Iterator[Posteriors | None]:
    """Yield None after each model, to share the worker, and the result at the end."""
    data, sampler = Regression.simulate(seed), get_sampler(name)
    samples: list[Sample] = []
    for parts, index in [(1, 0), *((count, index) for index in range(count))]:
        if name == "nuts":
            task.progress(len(samples), count + 1, f"NUTS: model {len(samples) + 1} of {count + 1}")
        draw = partial(sample_subset, data, parts, index, sampler, seed)
        samples.append(CACHE.fetch(("posterior", name, seed, parts, index), draw))
        yield None
    whole, *subsets = samples
    truth = data.posterior()
    yield Posteriors(name, truth, whole, errors(whole.draws, truth, seed=0), subsets)
