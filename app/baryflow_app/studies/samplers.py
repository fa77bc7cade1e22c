"""Two ways to draw from a regression's posterior: exactly, or by the No-U-Turn Sampler."""

import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from types import ModuleType

import numpy as np

from baryflow.checks import Floats
from baryflow.errors import InputError, import_extra
from baryflow_app.studies.regression import Regression

SAMPLER_NAMES = {"exact": "Exact conjugate draws", "nuts": "NUTS"}
DRAWS = 200
MAX_RHAT = 1.01
MIN_ESS = 400
_CHAINS = 4
_MAX_RERUNS = 7
# Two threads that first import one large package together can both fail.
_IMPORTING = threading.Lock()


@dataclass(frozen=True)
class Diagnostics:
    """The worst R-hat and the worst bulk or tail effective sample size over the parameters."""

    rhat: float
    ess: float
    reruns: int = 0

    @property
    def passed(self) -> bool:
        return self.rhat < MAX_RHAT and self.ess >= MIN_ESS


@dataclass(frozen=True, eq=False)
class Sample:
    """(DRAWS, 2) draws. Exact ones need no diagnostics."""

    draws: Floats
    diagnostics: Diagnostics | None = None


Sampler = Callable[[Regression, int], Sample]


def sample_exactly(regression: Regression, seed: int) -> Sample:
    return Sample(regression.posterior().sample(DRAWS, np.random.default_rng(seed)))


@dataclass(frozen=True)
class Nuts:
    """nutpie's NUTS: four thinned chains, of which one is kept once all pass the checks."""

    warmup: int = 300
    thinning: int = 2
    target_accept: float = 0.8

    def __call__(self, regression: Regression, seed: int) -> Sample:
        generator = np.random.default_rng(seed)
        settings = self
        for reruns in range(_MAX_RERUNS + 1):
            chains = settings.run_chains(regression, int(generator.integers(1, 2**32)))
            diagnostics = replace(diagnose(chains), reruns=reruns)
            if diagnostics.passed:
                return Sample(chains[generator.choice(len(chains))], diagnostics)
            settings = settings._more_careful()
        raise RuntimeError(
            f"NUTS failed its checks after {_MAX_RERUNS} reruns: "
            f"R-hat {diagnostics.rhat:.3f}, effective sample size {diagnostics.ess:.0f}"
        )

    def run_chains(self, regression: Regression, seed: int) -> Floats:
        """Return (chains, DRAWS, 2) draws, unchecked."""
        precision, shift = regression.natural_parameters()

        def log_density(beta: Floats) -> tuple[float, Floats]:
            gradient = shift - precision @ beta
            return float(beta @ (shift + gradient)) / 2, gradient

        model = _library("nutpie.compiled_pyfunc").from_pyfunc(
            len(shift),
            make_logp_fn=lambda: log_density,
            make_expand_fn=lambda *seeds_and_chain: lambda beta: {"beta": beta},
            expanded_dtypes=[shift.dtype],
            expanded_shapes=[shift.shape],
            expanded_names=["beta"],
        )
        trace = _library("nutpie").sample(
            model,
            draws=DRAWS * self.thinning,
            tune=self.warmup,
            target_accept=self.target_accept,
            chains=_CHAINS,
            cores=1,
            seed=seed,
            save_warmup=False,
            progress_bar=False,
        )
        return trace.posterior["beta"].to_numpy()[:, :: self.thinning]

    def _more_careful(self) -> "Nuts":
        """Smaller steps and longer chains."""
        target_accept = min(0.99, (1 + self.target_accept) / 2)
        return Nuts(self.warmup + 200, self.thinning + 2, target_accept)


def diagnose(chains: Floats) -> Diagnostics:
    """Check (chains, draws, parameters) draws."""
    arviz = _library("arviz")
    parameters = np.moveaxis(chains, -1, 0)
    rhats = [arviz.rhat(draws) for draws in parameters]
    sizes = [arviz.ess(draws, method="bulk") for draws in parameters]
    sizes += [arviz.ess(draws, method="tail", prob=(0.05, 0.95)) for draws in parameters]
    return Diagnostics(float(np.max(rhats)), float(np.min(sizes)))


def get_sampler(name: str, *, full: bool = False) -> Sampler:
    """Return a sampler by name. `full` gives NUTS the paper's long chains."""
    if name not in SAMPLER_NAMES:
        raise InputError(f"sampler must be one of {', '.join(SAMPLER_NAMES)}, not {name!r}")
    if name == "exact":
        return sample_exactly
    return Nuts(warmup=2000, thinning=100) if full else Nuts()


def _library(module: str) -> ModuleType:
    with _IMPORTING, warnings.catch_warnings():
        # ArviZ announces its next version on import.
        warnings.filterwarnings("ignore", category=FutureWarning, module="arviz")
        return import_extra(module, extra="nuts", feature="The NUTS sampler")
