"""Four random Gaussians, the flow on their samples, and the closed form it should reach."""

import param

from baryflow.measure import gaussian_barycenter
from baryflow_app.flow.inputs import named_inputs
from baryflow_app.flow.model import FlowModel
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.studies.gaussians import SAMPLE_SIZE, inputs


class GaussianExample(param.Parameterized):
    """`components` are the Gaussians behind the flow's inputs, and `truth` their barycenter."""

    draw = param.Integer(0, bounds=(0, 9999), doc="The seed of the Gaussians and their samples.")
    sample_size = param.Integer(
        SAMPLE_SIZE,
        bounds=(5, 2000),
        label="Sample size",
        doc="How many points are drawn from each Gaussian. The flow sees only these.",
    )
    components = param.List()
    truth = param.Parameter()

    def __init__(self, session: Session, url: UrlState) -> None:
        super().__init__()
        # Short steps, or the particles would be there after one.
        self.flow = FlowModel(session, step=0.2)
        url.bind(self, "draw", n="sample_size")
        self.flow.bind_url(url, "support_size", "step", "weights", "start", "seed")
        self.param.watch(self._sample, ["draw", "sample_size"])
        self.flow.param.watch(self._solve_exactly, "weights")
        self._sample()

    def resample(self) -> None:
        self.flow.playback.playing = True
        self.draw = (self.draw + 1) % (self.param.draw.bounds[1] + 1)

    def _sample(self, *events: param.parameterized.Event) -> None:
        components, samples = inputs(self.sample_size, self.draw)
        named = named_inputs({f"Input {n}": sample for n, sample in enumerate(samples, 1)})
        if [event.name for event in events] == ["sample_size"]:
            self.flow.steer_inputs(named)
        else:
            self.flow.inputs = named
        self.components = list(components)
        self._solve_exactly()

    def _solve_exactly(self, *_: object) -> None:
        weights = self.flow.input_weights
        self.truth = gaussian_barycenter(self.components, weights) if any(weights) else None
