"""The errors of a live flow's frame against a known Gaussian, measured off the event loop."""

import param

from baryflow_app.flow.model import FlowModel
from baryflow_app.runtime.job import Job
from baryflow_app.studies.accuracy import errors


class Scores(param.Parameterized):
    """Keeps `errors` up with the frame on show and with the parameter `truth`."""

    errors = param.Dict({}, doc="As `accuracy.errors` gives them; empty while there are none.")

    def __init__(self, flow: FlowModel, truth: param.Parameter) -> None:
        super().__init__()
        self._flow, self._truth = flow, truth
        self._job = Job(flow.session, background=False)
        self._measured: tuple[object, object] = (None, None)
        flow.param.watch(self._measure, "frame")
        truth.owner.param.watch(self._measure, truth.name)

    def _measure(self, *_: object) -> None:
        frame, truth = self._flow.frame, getattr(self._truth.owner, self._truth.name)
        if self._job.running or (frame, truth) == self._measured:
            return
        self._measured = frame, truth
        self._job.start(
            lambda _: errors(frame.points, truth, seed=0) if frame and truth else {},
            lambda values: setattr(self, "errors", values),
            on_done=self._measure,
        )
