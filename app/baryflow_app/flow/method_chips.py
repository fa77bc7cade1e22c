"""The switches of a flow's method, as a row of chips."""

from baryflow_app.flow.model import METHODS, FlowModel
from baryflow_app.toolkit.controls import toggle
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import row


def method_chips(flow: FlowModel) -> Element:
    """A chip is disabled, and its help says why, while its method does not apply."""
    chips = {name: toggle(flow.param[name], chip=True) for name in METHODS}

    def enable() -> None:
        where = "" if flow.can_search else "with Trim" if flow.trim else "on a sphere or a circle"
        reasons = {"free_masses": where, "refine": where or "for the median" * flow.median}
        for name, reason in reasons.items():
            help = f"Not supported {reason}." if reason else flow.param[name].doc
            chips[name].update(disabled=bool(reason), help=help)

    follow(enable, flow.param.median, flow.param.trim, flow.param.inputs)
    return row(*chips.values())
