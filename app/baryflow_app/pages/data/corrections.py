"""The form with which a visitor corrects how one file is read."""

import csv
from collections.abc import Sequence

import param

from baryflow import InputError
from baryflow.errors import shortened
from baryflow.io import DECIMALS, FOREGROUNDS, KINDS, SEPARATORS, SPACES, ReadOptions
from baryflow.measure import INTENSITY
from baryflow_app.pages.data.data_file import DataFile

_AUTOMATIC = {"Automatic": None}
_MOST_CHOICES = 300
_HEADER_ROWS = 30
# The choice of mass that stands for the columns in `histograms`.
_SEVERAL = ("several",)


def _choices(options: dict[str, str]) -> dict[str, str | None]:
    return _AUTOMATIC | {name.capitalize(): value for name, value in options.items()}


class Corrections(param.Parameterized):
    """One parameter for each of the reader's options, labelled as its messages name them."""

    kind = param.Selector(
        objects=_choices({name: name for name in KINDS}),
        label="Kind",
        doc="Read a matrix as a picture, or text that looks like another format as a table.",
    )
    columns = param.String(
        label="Columns", doc="The coordinates, by name or number, with commas between them."
    )
    mass = param.Selector(
        objects=_AUTOMATIC,
        label="Mass",
        doc="What weighs the points: a column, a column for each histogram, or the grey level.",
    )
    histograms = param.String(
        label="Mass list",
        doc="The columns that each hold a histogram or a spectrum, with commas between them.",
    )
    group = param.Selector(
        objects=_AUTOMATIC, label="Group", doc="The column that splits the rows into inputs."
    )
    space = param.Selector(
        objects=_choices({name: name for name in SPACES}),
        label="Space",
        doc="On the sphere, two columns are latitude and longitude, and distances are arcs.",
    )
    period = param.String(
        label="Period",
        doc="Puts one column on a circle of this length: 24 for hours, 360 for degrees.",
    )
    foreground = param.Selector(
        objects=_choices({name: name for name in FOREGROUNDS}),
        label="Foreground",
        doc="Which part of the picture is the shape.",
    )
    resolution = param.String(
        label="Resolution", doc="The most pixels on a side. A larger picture is averaged down."
    )
    surface = param.String(
        label="Surface", doc="How many points to spread over the faces, in place of the vertices."
    )
    header = param.Selector(
        objects=_AUTOMATIC | {"0 (none)": 0} | {f"Row {n}": n for n in range(1, _HEADER_ROWS + 1)},
        label="Header",
        doc="The row that holds the column names.",
    )
    sheet = param.String(label="Sheet", doc="The name of the workbook’s sheet to read.")
    separator = param.Selector(
        objects=_choices(SEPARATORS), label="Separator", doc="What stands between the columns."
    )
    decimal = param.Selector(
        objects=_choices(DECIMALS), label="Decimal", doc="The mark in 1.5 or 1,5."
    )
    encoding = param.String(label="Encoding", doc="The text encoding, such as cp1251 or gbk.")
    match = param.Selector(
        objects={"By name": "name", "By position": "position"},
        label="Match",
        doc="How the file’s columns are lined up with those of the other inputs.",
    )

    def show(self, file: DataFile) -> None:
        """Take on a file's options, and offer its columns."""
        options = file.options
        several = options.mass if isinstance(options.mass, tuple) else ()
        masses = _columns(file, options.mass, {"Several columns": _SEVERAL})
        grey = _AUTOMATIC | {"None (equal)": False, "Intensity (grey level)": INTENSITY}
        self.param.mass.objects = grey if file.is_picture else masses
        self.param.group.objects = _columns(file, options.group, {})
        # The list starts as every column after the bins, ready for when it is chosen.
        others = [name for name in file.available if name not in (options.columns or ())]
        suggested = others if options.columns else others[1:] or others
        mass = _SEVERAL if several else options.mass
        self.param.update(
            vars(options),
            columns=_joined(options.columns or ()),
            mass=mass if mass in self.param.mass.objects else None,
            histograms=_joined(several or suggested[:_MOST_CHOICES]),
            resolution=str(options.resolution or ""),
            surface=str(options.surface or ""),
            period=f"{options.period:.15g}" if options.period else "",
            encoding=options.encoding or "",
            sheet=options.sheet or "",
            match=file.match,
        )

    def applies(self, name: str, file: DataFile) -> bool:
        """Whether the field of this name can change how `file` is read."""
        if name == "histograms":
            return self.mass == _SEVERAL
        return name in file.applicable

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(
            kind=self.kind,
            columns=_split(self.columns),
            mass=_split(self.histograms) if self.mass == _SEVERAL else self.mass,
            group=self.group,
            foreground=self.foreground,
            resolution=_count(self.resolution, "resolution"),
            surface=_count(self.surface, "surface"),
            space=self.space,
            period=_length(self.period),
            header=self.header,
            sheet=self.sheet.strip() or None,
            separator=self.separator,
            decimal=self.decimal,
            encoding=self.encoding.strip() or None,
        )


FIELDS = tuple(name for name in Corrections.param if name != "name")


def _columns(file: DataFile, chosen: object, more: dict[str, object]) -> dict[str, object]:
    names = [*file.available[:_MOST_CHOICES], *([chosen] if isinstance(chosen, str) else [])]
    return {**_AUTOMATIC, "None": False, **more} | {f"‘{shortened(c)}’": c for c in names}


def _joined(names: Sequence[str]) -> str:
    escaped = (name.replace('"', '""') for name in names)
    return ", ".join(f'"{name}"' if {",", '"'} & set(name) else name for name in escaped)


def _split(text: str) -> list[str] | None:
    names = next(csv.reader([text], skipinitialspace=True), [])
    return [name.strip() for name in names if name.strip()] or None


def _length(text: str) -> float | None:
    try:
        return float(text) if text.strip() else None
    except ValueError:
        raise InputError(f"period must be a number such as 24, not '{shortened(text)}'") from None


def _count(text: str, option: str) -> int | None:
    try:
        return int(text.replace(",", "").replace(" ", "")) if text.strip() else None
    except ValueError:
        raise InputError(f"{option} must be a whole number, not '{shortened(text)}'") from None
