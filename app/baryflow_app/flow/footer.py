"""What goes under a flow's stage."""

from baryflow_app.flow.display import Display
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.slow_motion import narration
from baryflow_app.toolkit.controls import slider, toggle
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import row
from baryflow_app.toolkit.text import Text


def stage_footer(flow: FlowModel, display: Display) -> list[Element]:
    """The narration of slow motion, and the row of toggles."""
    story = Text(look="callout")
    follow(lambda: story.show(narration(flow, display)), flow.param.frame, display.param.followed)
    bandwidth = slider(display.param.bandwidth, inline=True)
    follow(lambda: setattr(bandwidth, "visible", display.density), display.param.density)
    switches = [display.param[name] for name in ("inputs", "trails", "arrows", "density")]
    chips = [toggle(switch, chip=True) for switch in (flow.playback.param.slow, *switches)]
    return [story, row(*chips, bandwidth)]
