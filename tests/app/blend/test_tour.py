import numpy as np
import pytest

from baryflow_app.blend import tour as touring
from baryflow_app.blend.geometry import place_of
from baryflow_app.blend.model import Blend
from baryflow_app.blend.tour import LEG_SECONDS, Tour, weight_stops
from tests.app.blend.test_model import clouds


class Show:
    """A tour of three weights, on a stage that answers only when told to."""

    def __init__(self, session):
        self.blend, self.drawn, self.then = Blend(session), [], None
        self.tour = Tour(
            self.blend,
            lambda: weight_stops(3),
            lambda: tuple(self.blend.shares_of(3)),
            lambda weights: setattr(self.blend, "weights", weights),
        )
        self.blend.param.watch(lambda _: self.tour.redraw(), "frame")
        self.tour.restart()
        self.tour.show_with(
            lambda seconds: self.drawn.append((seconds, self.blend.frame)),
            lambda then, **_: setattr(self, "then", then),
        )
        self.blend.load(clouds(20), 20)

    def answer(self):
        then, self.then = self.then, None
        return then and then()

    def legs(self):
        return [at for at, (seconds, _) in enumerate(self.drawn) if seconds == LEG_SECONDS]


def test_a_tour_goes_round_its_stops_and_leaves_each_only_when_exact(session):
    show = Show(session)
    session.run_until(lambda: show.answer() or len(show.legs()) == 4)
    stops = weight_stops(3)
    reached = [show.drawn[at][1].shares for at in show.legs()]
    np.testing.assert_allclose(reached, [*stops[1:], stops[0]])
    assert all(show.drawn[at - 1][1].exact for at in show.legs())
    assert show.tour.paused_at == ()


def test_a_pause_keeps_the_weights_on_show(session, monkeypatch):
    show = Show(session)
    session.run_until(lambda: show.answer() or show.tour.gliding)
    with monkeypatch.context() as patch:
        patch.setattr(touring.time, "monotonic", lambda: show.tour._left_at + LEG_SECONDS / 4)
        show.tour.toggle()
    assert show.tour.paused_at == show.blend.weights == (0.75, 0.25, 0)
    session.run_until(lambda: show.answer() or not (show.blend.settling or show.then))
    assert show.drawn[-1][1].exact
    assert len(show.legs()) == 1


def test_a_drag_sends_no_more_than_the_browser_draws(session):
    show = Show(session)
    session.run_until(lambda: show.drawn)
    for step in range(1, 9):
        show.tour.paused_at = (step, 1, 1)
    assert len(show.drawn) == 1
    show.answer()
    assert [frame.shares.tolist() for _, frame in show.drawn[1:]] == [[0.8, 0.1, 0.1]]


@pytest.mark.parametrize("count", [3, 4])
def test_stops_follow_the_outline(count):
    places = [place_of(stop) for stop in weight_stops(count)[:count]]
    np.testing.assert_allclose(np.linalg.norm(np.diff(places, axis=0), axis=1), 1)
