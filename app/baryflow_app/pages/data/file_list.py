"""What was understood of each uploaded file, and the controls that correct it."""

from functools import partial
from weakref import WeakValueDictionary

import param
from markupsafe import Markup

from baryflow_app.pages.data.collection import DataFile
from baryflow_app.pages.data.corrections import Corrections
from baryflow_app.pages.data.model import DataModel
from baryflow_app.toolkit.controls import button, entry, select
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import column, fold
from baryflow_app.toolkit.paged import Paged
from baryflow_app.toolkit.text import Text

_ROWS = 3
_TABLE_OPTIONS = ("columns", "mass", "group")
_OPTIONS = {
    "text": (*_TABLE_OPTIONS, "header", "separator", "decimal", "encoding", "match"),
    "workbook": (*_TABLE_OPTIONS, "header", "sheet", "decimal", "match"),
    "array": (*_TABLE_OPTIONS, "match"),
    "image": ("foreground",),
    "mesh": ("columns",),
}
_KINDS = {"xlsx": "workbook", "npy": "array", "npz": "array"}
_KINDS |= dict.fromkeys(("png", "jpg", "jpeg"), "image")


def file_list(data: DataModel) -> Element:
    """The files of `data`, with those that failed first."""
    shown: WeakValueDictionary[str, _FileRow] = WeakValueDictionary()

    def make_row(key: str) -> Element:
        row = shown[key] = _FileRow(data, next(f for f in data.collection.files if f.key == key))
        return row.element

    def refresh() -> None:
        files = sorted(data.collection.files, key=lambda file: not file.error)
        rows.show([file.key for file in files])
        for file in files:
            if (row := shown.get(file.key)) is not None:
                row.show(file)

    rows = Paged("files", _ROWS, make_row)
    follow(refresh, data.param.collection)
    return rows.element


class _FileRow:
    def __init__(self, data: DataModel, file: DataFile) -> None:
        self._data, self._form = data, Corrections()
        self._file: DataFile | None = None
        self._title, self._notes, self._error = Text(), Text(look="note"), Text(look="error")
        suffix = file.name.rpartition(".")[2].lower()
        names = _OPTIONS[file.reading.kind if file.reading else _KINDS.get(suffix, "text")]
        self._form.param.watch(self._correct, list(names))
        controls = [
            entry(option, placeholder="Automatic", limit=4000)
            if isinstance(option, param.String)
            else select(option)
            for option in (self._form.param[name] for name in names)
        ]
        self._everywhere = button(
            "Apply to all files", "Read every file with these choices.", self._correct_all
        )
        form = column(*controls, self._everywhere)
        form.update(look="column tight")
        remove = button(
            f"Remove {file.name}",
            "Remove this file and its inputs.",
            partial(data.remove, file.key),
            icon="close",
            look="bare quiet",
        )
        self.element = column(
            Element("box", [self._title, remove], look="file-row"),
            self._notes,
            self._error,
            fold("Correct", "Override what was inferred about this file.", form),
        )
        self.element.update(look="column tight file")

    def show(self, file: DataFile) -> None:
        self._everywhere.visible = len(self._data.collection.files) > 1
        if file is self._file:
            return
        summary = file.reading.summary if file.reading else "Not loaded"
        self._title.show(Markup("<b>{}</b><br><small>{}</small>").format(file.name, summary))
        self._notes.show(" ".join(file.reading.notes if file.reading else ()))
        self._error.show(file.error.removeprefix(f"{file.name}: "))
        # With no file, the form's changes are not taken for the visitor's.
        self._file = None
        self._form.show(file)
        self._file = file

    def _correct(self, *_: object) -> None:
        if self._file is not None:
            self._data.correct([self._file.key], self._form.options, self._form.match)

    def _correct_all(self) -> None:
        keys = [file.key for file in self._data.collection.files]
        self._data.correct(keys, self._form.options, self._form.match)
