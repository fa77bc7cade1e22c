"""A live flow as a Panel object."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import param
from panel.custom import PyComponent
from param.parameterized import Event, edit_constant

from baryflow import InputError, State
from baryflow.checks import check_integer, check_shares
from baryflow_app.embed.card import flow_card
from baryflow_app.embed.guest import GuestSurface
from baryflow_app.embed.inputs import merge_crowd, read_inputs
from baryflow_app.embed.notebook import with_extension
from baryflow_app.flow.display import Display
from baryflow_app.flow.inputs import Input
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.solver import Frame, solve_again
from baryflow_app.runtime.job import Job
from baryflow_app.runtime.session import Session
from baryflow_app.toolkit.turns import Turns

_HEIGHT = 480
_SETTINGS = ["measures", "support_size", "step", "weights", "init"]


@dataclass(frozen=True, eq=False)
class _Settings:
    """Checked values, which pass whole from the caller's thread to the session's."""

    inputs: list[Input]
    weights: tuple[float, ...]
    size: int
    step: float
    start: str


class FlowView(PyComponent):
    """The particle flow towards a barycenter, live in a notebook or in any Panel layout.

    Every argument is a param: set it, make a widget with `from_param`, or pass a widget for it.
    The flow runs only while a browser shows the view.

    Parameters
    ----------
    measures : list of measures or point arrays, or a dict of them by name
        New ones start the flow again. Above two dimensions their principal plane is drawn.
    support_size : int from 1 to 2000
    step : float from 0.01 to 0.99
    weights : array-like of shape (N,), optional
        A change of these three continues from the particles on show.
    init : {"kmeans", "sample", "gaussian"}
    theme : {"auto", "light", "dark"}
        "auto" follows the background of the page.
    **params
        Panel's layout options. By default the view is as wide as its place, and 480 pixels tall.

    Attributes
    ----------
    state : State or None
        The state on show, to read or watch. None until the first has been solved.
    """

    measures = param.Parameter(allow_refs=True, doc="The measures to average.")
    support_size = param.Integer(
        100, bounds=(1, 2000), allow_refs=True, label="Particles", doc="The support size m."
    )
    step = param.Number(
        0.5,
        bounds=(0.01, 0.99),
        step=0.01,
        allow_refs=True,
        doc="The step η. At ½ each particle lands on its average target.",
    )
    weights = param.Parameter(allow_refs=True, doc="One for each measure, or None for equal ones.")
    init = param.Selector(
        objects=["kmeans", "sample", "gaussian"],
        allow_refs=True,
        label="Start",
        doc="Where the particles begin.",
    )
    theme = param.Selector(objects=["auto", "light", "dark"], allow_refs=True)
    state = param.ClassSelector(class_=State, constant=True, doc="The state on show, or None.")

    def __init__(
        self,
        measures: Any,
        support_size: Any = 100,
        *,
        step: Any = 0.5,
        weights: Any = None,
        **params: Any,
    ) -> None:
        if unknown := sorted(set(params) - set(type(self).param)):
            raise TypeError(f"FlowView got an unexpected keyword argument {unknown[0]!r}")
        params.setdefault("sizing_mode", "fixed" if params.get("width") else "stretch_width")
        if params["sizing_mode"] not in ("stretch_both", "stretch_height"):
            params.setdefault("height", _HEIGHT)
        params.setdefault("margin", (5, 10))
        params |= {"support_size": support_size, "step": step, "weights": weights}
        # An iterator could be read only once.
        measures = list(measures) if isinstance(measures, Iterator) else measures
        super().__init__(measures=measures, **params)
        self._wanted = self._checked(read_inputs(self.measures), self.weights)
        self._applied: _Settings | None = None
        self._adjusting = False
        turns = Turns()
        self._session = Session(turns.wake)
        self._flow = FlowModel(self._session)
        self._display = Display(density=True)
        self._restorer = Job(self._session, background=False)
        self._published: Frame | None = None
        card = flow_card(self._flow, self._display)
        self._surface = GuestSurface(self._session, turns, card, self._catch_up)
        self._surface.theme = self.theme
        self.param.watch(lambda event: setattr(self._surface, "theme", event.new), "theme")
        self.param.watch(self._accept, _SETTINGS)
        # In a call of its own, so that a watcher of `state` that fails does not stop the flow.
        self._flow.param.watch(lambda _: self._session.call(self._publish), "frame")

    def __panel__(self) -> GuestSurface:
        return self._surface

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return with_extension(partial(super()._repr_mimebundle_, include, exclude))

    def _checked(self, inputs: list[Input], weights: Any) -> _Settings:
        shares = check_shares(weights, len(inputs), "weights", of="measures")
        size = check_integer(self.support_size, "support_size")
        return _Settings(inputs, tuple(shares.tolist()), size, float(self.step), self.init)

    def _accept(self, *events: Event) -> None:
        """Check a change where it is made, and undo it if it is refused."""
        if self._adjusting:
            return
        before = {event.name: event.old for event in events}
        inputs = self._wanted.inputs
        try:
            if "measures" in before:
                if isinstance(self.measures, Iterator):
                    self._adjust(measures=list(self.measures))
                inputs = read_inputs(self.measures)
            recounted = len(inputs) != len(self._wanted.inputs)
            if recounted and "weights" not in before and self.weights is not None:
                self._adjust(weights=None)
                self._notify(f"There are now {len(inputs)} measures, so they are weighted equally.")
            self._wanted = self._checked(inputs, self.weights)
        except InputError as error:
            self._adjust(**before)
            # If a widget made the change, the exception goes only to a log.
            self._notify(str(error))
            raise
        # The change is taken up when a browser answers, so a view that is gone does no work.
        self._surface.call_roll()

    def _adjust(self, **values: Any) -> None:
        self._adjusting = True
        try:
            self.param.update(**values)
        finally:
            self._adjusting = False

    def _notify(self, text: str) -> None:
        if self._applied is not None:
            self._session.call(partial(self._session.notify, text))

    def _catch_up(self) -> None:
        flow, applied, wanted = self._flow, self._applied, self._wanted
        if wanted is not applied:
            self._applied = wanted
            inputs, weights = merge_crowd(wanted.inputs, wanted.weights)
            if applied is None or wanted.inputs is not applied.inputs:
                self._display.followed = -1
                flow.param.update(inputs=inputs, weights=weights)
            elif len(inputs) != len(flow.inputs):
                flow.steer_inputs(inputs, weights)
            flow.param.update(
                weights=weights, support_size=wanted.size, step=wanted.step, start=wanted.start
            )
        if self._surface.interrupted:
            self._surface.interrupted = False
            # As for a new size, a new run goes on from the frame on show.
            flow.param.trigger("support_size")

    def _publish(self) -> None:
        frame = self._flow.frame
        if frame is None or frame is self._published:
            return
        self._published = frame
        if frame.state is None:
            # The history keeps the particles of earlier frames, but not their plans.
            self._restorer.start(partial(solve_again, frame), partial(self._set_state, frame))
        else:
            self._restorer.cancel()
            self._set_state(frame, frame.state)

    def _set_state(self, frame: Frame, state: State) -> None:
        # A state counts from the start of its own run, and the play bar over all of them.
        counts: dict[str, Any] = {"iteration": frame.iteration, "stop_reason": frame.stop_reason}
        with edit_constant(self):
            self.state = replace(state, **counts)
