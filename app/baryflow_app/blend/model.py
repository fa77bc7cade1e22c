"""A barycenter of thousands of particles that follows its weights."""

import time
from collections.abc import Sequence

import numpy as np
import param

import baryflow as bf
from baryflow.errors import InputError
from baryflow_app.blend.geometry import CORNERS, Floats
from baryflow_app.blend.solving import Estimate, Problem
from baryflow_app.runtime.job import Job
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import Numbers

# Weights that are being dragged would be out of date before their first plans were solved.
_REST_SECONDS = 0.15


class Blend(param.Parameterized):
    """`load` two to four measures, set `weights`, and watch `frame`.

    New weights are answered at once, from the last exact plans. When they rest, the flow runs on
    the pool until `frame` is exact. Row i of its points is the same particle until the next `load`.
    """

    weights = Numbers(
        bounds=(0, 1e6),
        max_length=max(CORNERS),
        doc="One for each input, or none for equal weights. Only the ratios matter.",
    )
    problem = param.ClassSelector(class_=Problem, doc="What was last loaded.")
    frame = param.ClassSelector(class_=Estimate, doc="None from a `load` to its first plans.")
    settling = param.Boolean(True, doc="`frame` is not yet the exact result.")

    def __init__(self, session: Session, weights: tuple[float, ...] = ()) -> None:
        super().__init__(weights=weights)
        self.job = Job(session, blank=lambda: self.frame is None)
        self.session = session
        self._plans: Estimate | None = None
        self._rested_at = 0.0
        self._waiting = False
        self.param.watch(self._reweigh, "weights")

    @property
    def shares(self) -> Floats:
        """The loaded inputs' weights, summing to one."""
        return self.shares_of(len(self.problem.measures))

    def shares_of(self, count: int) -> Floats:
        """The weights, summing to one, or equal ones if they are not for `count` inputs."""
        fitting = len(self.weights) == count and any(self.weights)
        weights = np.array(self.weights if fitting else (1.0,) * count)
        return weights / weights.sum()

    def load(self, measures: Sequence[bf.Measure], support_size: int) -> None:
        """Start on other inputs. Weights for another number of them give way to equal ones."""
        if len(measures) not in CORNERS:
            raise InputError(f"expected two to four inputs, not {len(measures)}")
        self.clear()
        if len(self.weights) != len(measures):
            self.weights = ()
        self.problem = Problem(tuple(measures), support_size)
        self._settle()

    def clear(self) -> None:
        """Stop, and forget the inputs."""
        self.job.cancel()
        self._plans = None
        self.param.update(problem=None, frame=None, settling=True)

    def _reweigh(self, _: object) -> None:
        if self.weights and not any(self.weights):
            raise InputError("expected a weight that is not zero")
        if self.problem is None:
            return
        if self._plans is not None:
            # Every other barycenter starts from the one at equal weights, so that one goes on.
            if self.problem.solved(self.problem.equal_shares) is not None:
                self.job.cancel()
            self._receive(self.problem.solved(self.shares) or self._plans)
        self._rested_at = time.monotonic() + _REST_SECONDS
        self._settle_at_rest()

    def _settle_at_rest(self) -> None:
        if not self._waiting:
            self._await_rest()

    def _await_rest(self) -> None:
        left = self._rested_at - time.monotonic()
        self._waiting = left > 0
        if self._waiting:
            self.session.call_later(left, self._await_rest)
        elif self.settling and self.problem is not None and not self.job.running:
            self._settle()

    def _settle(self) -> None:
        problem, shares = self.problem, self.shares
        if (known := problem.solved(shares)) is not None:
            self._receive(known)
        else:
            self.job.start(
                lambda _: problem.approach(shares),
                self._improve,
                on_done=self._settle_at_rest,
            )

    def _improve(self, estimate: Estimate | None) -> None:
        """Show a flow's estimate, unless the preview on show is still the better one."""
        if estimate is not None and (
            self.frame is None
            or self._is_final(estimate)
            or (self.settling and estimate.preview(self.shares).objective < self.frame.objective)
        ):
            self._receive(estimate)

    def _is_final(self, estimate: Estimate) -> bool:
        return estimate.exact and np.allclose(estimate.shares, self.shares, rtol=0, atol=1e-9)

    def _receive(self, estimate: Estimate) -> None:
        self._plans, final = estimate, self._is_final(estimate)
        frame = estimate if final else estimate.preview(self.shares)
        self.param.update(frame=frame, settling=not final)
