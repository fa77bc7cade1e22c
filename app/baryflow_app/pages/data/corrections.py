"""The form with which a visitor corrects how one file is read."""

import csv

import param

from baryflow.io.options import DECIMALS, FOREGROUNDS, SEPARATORS, ReadOptions
from baryflow.io.reading import shortened
from baryflow_app.pages.data.collection import DataFile

_AUTOMATIC = {"Automatic": None}
_MOST_CHOICES = 300
_HEADER_ROWS = 30


def _choices(options: dict[str, str]) -> dict[str, str | None]:
    return _AUTOMATIC | {name.capitalize(): value for name, value in options.items()}


class Corrections(param.Parameterized):
    """One parameter for each of the reader's options, labelled as its messages name them."""

    columns = param.String(
        label="Columns", doc="The coordinates, by name or number, with commas between them."
    )
    mass = param.Selector(objects=_AUTOMATIC, label="Mass", doc="The column of the points’ masses.")
    group = param.Selector(
        objects=_AUTOMATIC, label="Group", doc="The column that splits the rows into inputs."
    )
    header = param.Selector(
        objects=_AUTOMATIC | {"0 (none)": 0} | {f"Row {n}": n for n in range(1, _HEADER_ROWS + 1)},
        label="Header",
        doc="The row that holds the column names.",
    )
    separator = param.Selector(
        objects=_choices(SEPARATORS), label="Separator", doc="What stands between the columns."
    )
    decimal = param.Selector(
        objects=_choices(DECIMALS), label="Decimal", doc="The mark in 1.5 or 1,5."
    )
    encoding = param.String(label="Encoding", doc="The text encoding, such as cp1251 or gbk.")
    sheet = param.String(label="Sheet", doc="The name of the workbook’s sheet to read.")
    foreground = param.Selector(
        objects=_choices({name: name for name in FOREGROUNDS}),
        label="Foreground",
        doc="Which part of the picture is the shape.",
    )
    match = param.Selector(
        objects={"By name": "name", "By position": "position"},
        label="Match",
        doc="How the file’s columns are lined up with those of the other inputs.",
    )

    def show(self, file: DataFile) -> None:
        """Take on a file's options, and offer its columns."""
        options = file.options
        for name in ("mass", "group"):
            chosen = [getattr(options, name)] if getattr(options, name) else []
            columns = [*file.available[:_MOST_CHOICES], *chosen]
            self.param[name].objects = (
                _AUTOMATIC | {"None": False} | {f"‘{shortened(c)}’": c for c in columns}
            )
        self.param.update(
            vars(options),
            columns=", ".join(f'"{c}"' if "," in c else c for c in options.columns or ()),
            encoding=options.encoding or "",
            sheet=options.sheet or "",
            match=file.match,
        )

    @property
    def options(self) -> ReadOptions:
        names = next(csv.reader([self.columns], skipinitialspace=True), [])
        return ReadOptions(
            columns=[name.strip() for name in names if name.strip()] or None,
            mass=self.mass,
            group=self.group,
            header=self.header,
            separator=self.separator,
            decimal=self.decimal,
            encoding=self.encoding.strip() or None,
            sheet=self.sheet.strip() or None,
            foreground=self.foreground,
        )
