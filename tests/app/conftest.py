"""A session without a server: the test's own thread stands in for the event loop."""

import threading
import time

import pytest

from baryflow_app.runtime.session import Session


class ManualSession(Session):
    def __init__(self):
        self._arrived = threading.Event()
        super().__init__(self._arrived.set)

    def run_until(self, condition, *playbacks):
        """Deliver results until `condition()` holds, playing `playbacks` as a browser would."""
        deadline = time.monotonic() + 120
        while True:
            self._arrived.clear()
            self.drain()
            if condition():
                return
            assert time.monotonic() < deadline, f"never happened; notices: {self.notices}"
            for playback in playbacks:
                playback.drawn()
            self._arrived.wait(0.01)

    def settle(self, flow):
        """Play a `FlowModel` to its end and return the last frame."""
        self.run_until(lambda: flow.settled, flow.playback)
        return flow.frame


@pytest.fixture
def session():
    session = ManualSession()
    yield session
    session.close()
