"""The views of a live flow, composed: a page supplies the inputs and its own cards."""

from collections.abc import Sequence
from typing import Any

from markupsafe import Markup

from baryflow_app.export.menu import ExportMenu
from baryflow_app.flow.curves import objective_curve, objective_title, velocity_curve
from baryflow_app.flow.display import Display
from baryflow_app.flow.footer import stage_footer
from baryflow_app.flow.lower_bound import LowerBound
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.play_bar import play_bar
from baryflow_app.flow.stage import FlowStage
from baryflow_app.runtime.url import UrlState
from baryflow_app.toolkit.controls import segments, slider
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card, fold
from baryflow_app.toolkit.text import Text, duration, number, stats


class Workbench:
    """Makes the cards that show `flow`. Each is built only if it is asked for.

    `stage` takes extra layers and pointer listeners, and `display` holds the toggles. With `url`,
    the toggles, the speed and slow motion are kept in it. Other options go to the `Stage`.
    """

    def __init__(
        self,
        flow: FlowModel,
        url: UrlState | None = None,
        *,
        display: Display | None = None,
        bound: bool = False,
        **stage_options: Any,
    ) -> None:
        self.flow = flow
        self.display = display or Display()
        if url is not None:
            self.display.bind_url(url)
            url.bind(flow.playback, "speed", "slow")
        self.bound = LowerBound(flow) if bound else None
        self.flow_stage = FlowStage(flow, self.display, **stage_options)
        self.stage = self.flow_stage.stage
        self.export = ExportMenu(flow, self.display)
        self.export.axes = stage_options.get("axes")
        self.export.stage = self.stage

    def layout(self, *left: Any, right: Sequence[Any] = ()) -> Element:
        """The whole page: your cards on the left, the stage, and the readings above `right`."""
        return bench(left, [self.stage_card()], [self.status_card(), self.curves_card(), *right])

    def stage_card(self, *above: Any, tools: Sequence[Any] = ()) -> Element:
        """The play bar with `tools` at its end, then `above`, the stage and its toggles."""
        bar = play_bar(self.flow, *tools, self.export.element)
        return card("", bar, *above, self.stage, *stage_footer(self.flow, self.display), grow=True)

    def settings_card(self, *extras: Any, unfolded: bool = False, grow: bool = True) -> Element:
        """The support size, the step and `extras`, then the start and the seed."""
        settings = self.flow.param
        start, seed = segments(settings.start, labelled=False), slider(settings.seed, inline=True)
        if unfolded:
            start.update(look="inline")
            beginning = [start, seed]
        else:
            beginning = [fold("Start and seed", "Choose where the particles begin.", start, seed)]
        return card(
            "Barycenter",
            slider(settings.support_size, log=True),
            slider(settings.step),
            *extras,
            *beginning,
            grow=grow,
        )

    def status_card(self) -> Element:
        """The objective, the solve time, how near the best it is, and why the run stopped."""
        readings = Text()
        changes = [self.flow.param.frame, self.flow.param.status]
        changes += [self.bound.param.value, self.bound.param.tightening] if self.bound else []
        follow(lambda: readings.show(self._readings()), *changes)
        return card("", readings)

    def curves_card(self) -> Element:
        """The objective and the velocity norm."""
        return card(
            "",
            objective_title(self.bound),
            objective_curve(self.flow, self.bound),
            Text(Markup("<b>Velocity</b> <small>root mean square</small>")),
            velocity_curve(self.flow),
            grow=True,
        )

    def _readings(self) -> Markup:
        frame = self.flow.frame
        figures = {
            "Σ π W₂" if frame and frame.leg.median else "Objective F": (
                number(frame.objective, 6) if frame else "–"
            ),
            "Solve time": duration(frame.seconds) if frame else "–",
        }
        lines = [Markup('<p role="status">{}</p>').format(self.flow.status)]
        if self.bound is not None:
            lines.append(Markup("<small>{}</small>").format(self.bound.summary))
        return stats(figures) + Markup().join(lines)
