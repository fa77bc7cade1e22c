"""A Surface in someone else's app or notebook."""

from collections.abc import Callable

import panel as pn
import param
from bokeh.document import Document

from baryflow_app.runtime.session import Session
from baryflow_app.toolkit.assets import guest_module
from baryflow_app.toolkit.element import Element
from baryflow_app.toolkit.surface import Surface
from baryflow_app.toolkit.turns import Turns

_ROLL_CALL_SECONDS = 1
_MOST_MISSED_CALLS = 3


class GuestSurface(Surface):
    """Gives its session turns wherever it is shown, and cancels work that nobody is there to see.

    Panel does not tell a component that it has left a layout or that its cell was cleared. So
    while work is under way the browser is asked each second whether it is there. After a few calls
    without an answer the work is cancelled, and `interrupted` is set.

    `on_heard` is called in a turn before each message from a browser, and may take the work up
    again: the browser may only have been slow.
    """

    _esm = guest_module("canvas", "flow", "embed")

    theme = param.String("auto")
    mail = param.String(doc="The last message, in a notebook.")

    def __init__(
        self, session: Session, turns: Turns, root: Element, on_heard: Callable[[], object]
    ) -> None:
        # Panel's defaults, so that the layout is that of the component which holds this one.
        super().__init__(session, root, guest=True, sizing_mode=None)
        self.interrupted = False
        self._turns, self._on_heard = turns, on_heard
        self._shown_in: Document | None = None
        self._watching = False
        self._missed_calls = 0

    def _send_msg(self, text: str) -> None:
        if self._shown_in is not None and self._shown_in.session_context is None:
            # Through ipywidgets, as in VS Code, a component's messages are lost but not its
            # params. A server would merge a param's changes, so it cannot go this way too.
            self.mail = text
        else:
            super()._send_msg(text)

    def _handle_msg(self, text: str) -> None:
        self._missed_calls = 0
        self._session.call(self._attend)
        super()._handle_msg(text)
        if (document := pn.state.curdoc) is not None and document is not self._shown_in:
            self._shown_in = document
            self._turns.begin(self._session, document)

    def _attend(self) -> None:
        self._on_heard()
        if not self._watching:
            self._watching = True
            self._turns.later(_ROLL_CALL_SECONDS, self._check_attendance)

    def _check_attendance(self) -> None:
        # Outside the turns, which end when a server's session does.
        tasks = self._session.tasks
        if tasks and self._missed_calls >= _MOST_MISSED_CALLS:
            self.interrupted = True
            while tasks:
                tasks.pop().cancel()
        self._watching = bool(tasks)
        if tasks:
            self._missed_calls += 1
            self._session.call(self.call_roll)
            self._turns.later(_ROLL_CALL_SECONDS, self._check_attendance)
