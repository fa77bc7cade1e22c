"""The switches of a flow's method, as a row of chips."""

from baryflow_app.flow.model import METHODS, FlowModel
from baryflow_app.toolkit.controls import toggle
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import row


def method_chips(flow: FlowModel) -> Element:
    """Refining does not apply to the median, so its chip is disabled then."""
    chips = {name: toggle(flow.param[name], chip=True) for name in METHODS}
    follow(lambda: chips["refine"].update(disabled=flow.median), flow.param.median)
    return row(*chips.values())
