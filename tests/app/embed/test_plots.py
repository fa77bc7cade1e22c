"""`plot` draws what it is given, in objects that compose and save."""

import subprocess
import sys

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import HoverTool, WheelZoomTool
from scipy.stats import gaussian_kde
from sklearn.decomposition import PCA

import baryflow as bf
from baryflow_app import plot
from baryflow_app.flow.inputs import PALETTE

RNG = np.random.default_rng(0)
CLOUDS = [RNG.normal(size=(40, 2)), RNG.normal(size=(30, 2)) + 5]


def parts(picture, kind):
    return picture.traverse(specs=[kind])


def test_a_measure_is_drawn_with_its_masses():
    measure = bf.Measure(CLOUDS[0], RNG.random(40))
    (points,) = parts(plot(measure, contours=False), hv.Element)
    np.testing.assert_allclose(points.array([0, 1]), measure.points)
    np.testing.assert_allclose(points["mass"], measure.masses)


def test_contours_of_a_normal_cloud_hold_their_shares():
    cloud = np.random.default_rng(1).normal(size=(5000, 2))
    (lines,) = parts(plot(cloud, bandwidth=1), hv.Contours)
    radii = [np.hypot(*path.T).mean() for path in lines.split(datatype="array")]
    np.testing.assert_allclose(
        1 - np.exp(-np.square(radii) / 2), [0.92, 0.75, 0.5, 0.25], atol=0.03
    )


def test_a_line_gives_a_density():
    values = CLOUDS[0][:, 0]
    (curve,) = parts(plot(values.tolist(), bandwidth=1), hv.Area)
    truth = gaussian_kde(values)(curve["x"])
    np.testing.assert_allclose(curve["density"], truth, atol=0.01)


def test_higher_dimensions_are_projected_alike_whatever_is_drawn():
    clouds = list(RNG.normal(size=(2, 30, 5)) * [1, 1, 9, 1, 4])

    def drawn(**options):
        return parts(plot(clouds[1], **options), hv.Points)[0].array([0, 1])

    np.testing.assert_allclose(drawn(), clouds[1][:, :2])
    np.testing.assert_allclose(drawn(plane=(4, 2)), clouds[1][:, [4, 2]])
    axes = PCA(2).fit(np.vstack(clouds)).components_
    np.testing.assert_allclose(abs(drawn(plane=clouds)), abs(clouds[1] @ axes.T))


def test_states_give_the_objective_curve():
    states = list(bf.flow(CLOUDS, 8))
    for run in (states, bf.flow(CLOUDS, 8)):
        (curve,) = parts(plot(run), hv.Curve)
        assert curve.array([0, 1]).tolist() == [[one.iteration, one.objective] for one in states]


def test_overlaid_measures_take_the_colours_in_turn_with_their_contours():
    figure = hv.render(plot(CLOUDS[0]) * plot(CLOUDS[1]))
    lines, dots = figure.renderers[::2], figure.renderers[1::2]
    assert [one.glyph.line_color for one in lines] == list(PALETTE[:2])
    assert [one.glyph.fill_color for one in dots] == list(PALETTE[:2])


def test_a_unit_is_as_long_on_both_axes():
    figure = hv.render(plot([cloud * [4, 1] for cloud in CLOUDS]))
    across, up = (span.end - span.start for span in (figure.x_range, figure.y_range))
    assert figure.frame_width / across == pytest.approx(figure.frame_height / up)


def test_plots_compose_and_save_with_hover_and_zoom(tmp_path):
    states = list(bf.flow(CLOUDS, 8))
    pictures = [
        plot({"</script><b>": CLOUDS[0], "One point": [[1, 2]]}) * plot(states[-1]),
        plot(states),
        plot([cloud[:, 0] for cloud in CLOUDS]),
        plot(RNG.normal(size=(9, 5, 2))),
        plot(RNG.normal(size=(9, 5, 1))),
    ]
    for picture in pictures:
        assert {HoverTool, WheelZoomTool} <= set(map(type, hv.render(picture).tools))
    hv.save(pictures[0] + pictures[1] + plot(None), tmp_path / "plots.html")
    page = (tmp_path / "plots.html").read_text("utf-8")
    assert "One point" in page and "</script><b>" not in page


@pytest.mark.parametrize(
    ("subject", "options", "cause"),
    [
        ([], {}, "no measures"),
        ("points.csv", {}, "real numbers"),
        ([CLOUDS[0], np.ones((3, 3))], {}, "differ in dimension"),
        (np.array([[0, np.nan]]), {}, "NaN"),
        (CLOUDS, {"bandwidth": 0}, "bandwidth"),
        (CLOUDS, {"plane": (0, 2)}, "from 0 to 1"),
        (CLOUDS, {"plane": "pca"}, "list of measures"),
        (np.ones((3, 3)), {"plane": CLOUDS}, "2-D measures for a 3-D"),
    ],
)
def test_bad_arguments_are_named(subject, options, cause):
    with pytest.raises(bf.InputError, match=cause):
        plot(subject, **options)


def test_the_command_line_does_not_wait_for_panel_or_holoviews():
    check = "import sys, baryflow_app.cli; assert not {'panel', 'holoviews'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)


@pytest.mark.parametrize("dimension", [1, 2, 4])
def test_a_plan_is_drawn_as_its_measures_and_their_links(dimension):
    start = RNG.normal(size=(12, dimension))
    picture = plot(bf.plan(start, start[::-1] + 5))
    (links,) = parts(picture, hv.Segments)
    ends = links.array(range(4))
    np.testing.assert_allclose(ends[:, 2:] - ends[:, :2], [[5, -1 if dimension == 1 else 5]] * 12)
    assert [points.label for points in parts(picture, hv.Points)] == ["From", "To"]
    hv.render(picture)
    with pytest.raises(bf.InputError, match="no points to draw"):
        plot(bf.Plan.from_costs([[1]]))


def test_a_sphere_is_drawn_on_an_equal_area_map_and_a_circle_on_a_dial():
    everywhere = np.column_stack(
        [np.degrees(np.arcsin(RNG.uniform(-1, 1, 4000))), RNG.uniform(0, 360, 4000)]
    )
    picture = plot(bf.Measure(everywhere, space="sphere"))
    (dots,) = parts(picture, hv.Points)
    np.testing.assert_allclose(dots.array(["latitude", "longitude"]), everywhere)
    # In the ellipse, a quarter of the area lies within half of the way to the edge.
    reach = np.hypot(*(dots.array([0, 1]) / (2, 1)).T)
    assert (reach.max() <= 1, (reach < 0.5).mean()) == (True, pytest.approx(0.25, abs=0.02))
    state = bf.barycenter([bf.Measure([5], period=24), bf.Measure([7], period=24)], 1)
    np.testing.assert_allclose(parts(plot(state), hv.Points)[0].array([0, 1]), [[1, 0]], atol=1e-9)
    hv.render(picture + plot(state))


def test_a_link_across_the_date_line_goes_the_short_way():
    west, east = (bf.Measure([[0, longitude]], space="sphere") for longitude in (160, -170))
    ends = parts(plot(bf.plan(west, east)), hv.Segments)[0].array(range(4))
    assert np.nanmin(np.abs(ends[:, [0, 2]])) > 1.7
    assert np.nanmax(np.abs(ends[:, 0] - ends[:, 2])) < 0.1
