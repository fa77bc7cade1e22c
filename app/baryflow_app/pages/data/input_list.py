"""A row for each of a visitor's inputs: its name, its weight, and a button that removes it."""

from functools import partial
from weakref import WeakValueDictionary

import param

from baryflow_app.pages.data.collection import Entry
from baryflow_app.pages.data.model import DataModel
from baryflow_app.runtime.limits import LONGEST_NAME
from baryflow_app.toolkit.controls import button, entry, slider
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.paged import Paged

_ROWS = 6


class _Fields(param.Parameterized):
    title = param.String(doc="The input’s name, as the legend of an exported picture gives it.")
    weight = param.Number(
        1.0,
        bounds=(0, 4),
        step=0.05,
        doc="This input’s weight. Only the ratios matter, and zero leaves it out.",
    )

    def show(self, item: Entry) -> None:
        if item.weight > self.param.weight.bounds[1]:
            self.param.weight.bounds = (0, item.weight)
        self.param.update(title=item.name, weight=item.weight)


def input_list(data: DataModel) -> Element:
    """The list, kept up with `data`."""
    shown: WeakValueDictionary[str, _Fields] = WeakValueDictionary()

    def find(key: str) -> Entry:
        return next(item for item in data.collection.entries if item.key == key)

    def make_row(numbered: tuple[int, str]) -> Element:
        position, key = numbered
        fields = shown[key] = _Fields()
        fields.show(find(key))
        fields.param.title.label = f"Name of input {position + 1}"
        fields.param.weight.label = f"Weight of input {position + 1}"
        fields.param.watch(lambda _: edit(key, fields), ["title", "weight"])
        weight = slider(fields.param.weight, inline=True, color=find(key).color)
        weight.update(look="inline unlabelled")
        controls = [
            entry(fields.param.title, limit=LONGEST_NAME, labelled=False),
            weight,
            button(
                f"Remove input {position + 1}",
                "Remove this input. Undo brings it back.",
                partial(data.remove, key),
                icon="close",
                look="bare quiet",
            ),
        ]
        return Element("box", controls, look="input-row")

    def edit(key: str, fields: _Fields) -> None:
        if fields.weight != find(key).weight:
            data.weigh(key, fields.weight)
        if fields.title != find(key).name:
            data.rename(key, fields.title)

    def refresh() -> None:
        rows.show([(place, item.key) for place, item in enumerate(data.collection.entries)])
        for item in data.collection.entries:
            if (fields := shown.get(item.key)) is not None:
                fields.show(item)

    rows = Paged("inputs", _ROWS, make_row)
    follow(refresh, data.param.collection)
    return rows.element
