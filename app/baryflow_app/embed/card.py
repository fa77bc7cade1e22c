"""What a FlowView shows."""

from markupsafe import Markup

from baryflow_app.canvas.stage import Axes
from baryflow_app.flow.curves import objective_curve, objective_title
from baryflow_app.flow.display import Display
from baryflow_app.flow.footer import stage_footer
from baryflow_app.flow.lower_bound import LowerBound
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.play_bar import play_bar
from baryflow_app.flow.projection import principal_plane
from baryflow_app.flow.stage import FlowStage
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import card
from baryflow_app.toolkit.text import Text, duration, legend, number, stats


def flow_card(flow: FlowModel, display: Display) -> Element:
    """The play bar, the stage with its key, the readings, the objective curve and the toggles."""
    key, readings = Text(), Text()
    axes: Axes | None = None

    def describe_inputs() -> None:
        nonlocal axes
        measures = [measure for source in flow.inputs for measure in source.measures]
        plane = axes = None
        if measures and measures[0].dimension > 2:
            plane, titles = principal_plane(measures)
            axes = Axes(*titles)
        display.projection = None if plane is None else lambda points: points @ plane
        names = dict.fromkeys((one.name, one.color) for one in flow.inputs)
        key.show(legend([*names, ("Barycenter", "accent")]))

    def read() -> None:
        frame = flow.frame
        figures = {
            "Objective F": number(frame.objective, 6) if frame else "–",
            "Solve time": duration(frame.seconds) if frame else "–",
        }
        readings.show(stats(figures) + Markup('<p role="status">{}</p>').format(flow.status))

    # First, so that the stage never meets new inputs with the old projection.
    follow(describe_inputs, flow.param.inputs)
    flow_stage = FlowStage(flow, display)
    follow(lambda: flow_stage.set_axes(axes), flow.param.inputs)
    follow(read, flow.param.frame, flow.param.status)
    # The tight bound would take seconds of someone else's process, and a compilation.
    bound = LowerBound(flow, tight=False)
    curve = objective_title(bound), objective_curve(flow, bound)
    picture = Element("box", [flow_stage.stage, key], look="picture")
    side = Element("box", [readings, *curve], look="readings")
    scene = Element("box", [picture, side], look="scene")
    whole = card("", play_bar(flow), scene, *stage_footer(flow, display))
    frame, session = Element("flow-view", [whole]), flow.session
    follow(lambda: frame.update(notices=session.notices), session.param.notices)
    return frame
