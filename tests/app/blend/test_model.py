import numpy as np
import ot
import pytest

import baryflow as bf
from baryflow.errors import InputError
from baryflow_app.blend import solving
from baryflow_app.blend.model import Blend


def clouds(seed, count=3, dimension=2):
    rng = np.random.default_rng(seed)
    return [bf.Measure(rng.normal(size=(90, dimension)) ** (1 + at % 2)) for at in range(count)]


def true_objective(frame, measures):
    masses = ot.unif(len(frame.points))
    costs = [ot.emd2(masses, mu.masses, ot.dist(frame.points, mu.points)) for mu in measures]
    return frame.shares @ costs


def settled(session, blend):
    session.run_until(lambda: not blend.settling)
    return blend.frame


@pytest.fixture
def flows(monkeypatch):
    """The weights of each flow that is started. Each takes one iteration a turn."""
    started, flow = [], bf.flow
    monkeypatch.setattr(solving, "_TURN_SECONDS", 0)
    monkeypatch.setattr(
        bf, "flow", lambda *a, **k: started.append(k["weights"].tolist()) or flow(*a, **k)
    )
    return started


@pytest.mark.parametrize(("count", "dimension"), [(2, 2), (3, 3), (4, 2)])
def test_new_weights_get_a_preview_at_once_and_then_the_exact_result(session, count, dimension):
    measures, blend = clouds(count, count, dimension), Blend(session)
    blend.load(measures, 40)
    centre = settled(session, blend)

    blend.weights = (5, *[1] * (count - 1))
    preview = blend.frame
    assert blend.settling
    assert not preview.exact
    np.testing.assert_allclose(preview.points, np.tensordot(blend.shares, centre.targets, 1))
    assert true_objective(preview, measures) <= preview.objective + 1e-12

    result = settled(session, blend)
    assert result.exact
    assert result.objective == pytest.approx(true_objective(result, measures), rel=1e-9)
    assert result.objective <= preview.objective
    # The accelerated flow ends when a move has less than a ten-thousandth to gain.
    assert result.preview(blend.shares).objective > (1 - 1e-4) * result.objective


def test_a_class_that_opens_one_link_solves_it_once(session, flows):
    blends = [Blend(session, weights=(2, 1, 1)) for _ in range(8)]
    for blend in blends:
        blend.load(clouds(10), 40)
    assert len({id(settled(session, blend)) for blend in blends}) == 1
    late = Blend(session, weights=(2, 1, 1))
    late.load(clouds(10), 40)
    assert not late.settling
    assert flows == [[1 / 3] * 3, [0.5, 0.25, 0.25]]


def test_a_drag_is_solved_only_where_it_rests(session, flows):
    blend = Blend(session)
    blend.load(clouds(11, 2), 40)
    for step in range(1, 10):
        blend.weights = (step, 10 - step)
    assert settled(session, blend).shares == pytest.approx([0.9, 0.1])
    assert flows == [[0.5, 0.5], [0.9, 0.1]]


def test_a_solve_outlives_the_visitor_who_began_it(session, flows):
    first, second = Blend(session), Blend(session)
    for blend in first, second:
        blend.load(clouds(12), 40)
    first.clear()
    assert settled(session, second).exact
    assert first.frame is None


def test_weights_that_do_not_fit(session):
    blend = Blend(session, weights=(1, 2))
    blend.load(clouds(13), 10)
    assert blend.weights == ()
    with pytest.raises(InputError, match="not zero"):
        blend.weights = (0, 0, 0)
    with pytest.raises(InputError, match="two to four"):
        blend.load(clouds(13, 5), 10)
