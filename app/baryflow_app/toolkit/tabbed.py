"""A page made of tabs."""

from collections.abc import Callable, Mapping

import param

from baryflow_app.toolkit.controls import tabs
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import column, row
from baryflow_app.toolkit.text import Text


def tabbed(
    choice: param.Selector, builders: Mapping[str, Callable[[], Element]], intro: str
) -> Element:
    """Tabs for `choice` beside `intro`, over the chosen view. Each is built on first opening."""
    views: dict[str, Element] = {}
    header, page = row(tabs(choice), Text(intro, look="note")), column(grow=True)

    def show() -> None:
        name = getattr(choice.owner, choice.name)
        if name not in views:
            views[name] = builders[name]()
        page.objects = [header, views[name]]

    follow(show, choice)
    return page
