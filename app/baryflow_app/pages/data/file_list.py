"""What was understood of each uploaded file, and the controls that correct it."""

import re
from functools import partial
from weakref import WeakValueDictionary

import param
from markupsafe import Markup

from baryflow.io import DEFAULT_RESOLUTION, Suggestion
from baryflow_app.pages.data.corrections import FIELDS, Corrections
from baryflow_app.pages.data.data_file import DataFile
from baryflow_app.pages.data.model import DataModel
from baryflow_app.toolkit.controls import button, entry, select
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import column, fold, row
from baryflow_app.toolkit.paged import Paged
from baryflow_app.toolkit.text import Text

_ROWS = 3
_ADVICE = re.compile(r"set the \w+ option")
_LONGEST_LIST = 40_000
_PLACEHOLDERS = {
    "resolution": str(DEFAULT_RESOLUTION),
    "surface": "Vertices only",
    "period": "None",
}


def file_list(data: DataModel) -> Element:
    """The files of `data`, with those that failed first."""
    shown: WeakValueDictionary[str, _FileRow] = WeakValueDictionary()

    def make_row(key: str) -> Element:
        item = shown[key] = _FileRow(data, next(f for f in data.collection.files if f.key == key))
        return item.element

    def refresh() -> None:
        files = sorted(data.collection.files, key=lambda file: not file.error)
        rows.show([file.key for file in files])
        for file in files:
            if (item := shown.get(file.key)) is not None:
                item.show(file)

    rows = Paged("files", _ROWS, make_row)
    follow(refresh, data.param.collection)
    return rows.element


def _notes(file: DataFile, warning: str | None, *, close_calls: bool) -> str:
    """Without the warning, which the card has once, and without mere advice that a button gives."""
    offered = () if close_calls else {each.reason for each in file.suggestions}
    return " ".join(
        sentence
        for note in (file.reading.notes if file.reading else ())
        if file.reading and (note in file.reading.warnings) == close_calls
        for sentence in re.split(r"(?<=\.) ", note)
        if note != warning and not (note in offered and _ADVICE.search(sentence))
    )


class _FileRow:
    def __init__(self, data: DataModel, file: DataFile) -> None:
        self._data, self._form = data, Corrections()
        self._file: DataFile | None = None
        self._title, self._notes, self._error = Text(), Text(look="note"), Text(look="error")
        self._doubts = Text(look="callout doubt")
        self._form.param.watch(self._correct, list(FIELDS))
        self._controls: dict[str, Element] = {}
        self._among: tuple[DataFile, ...] = ()
        self._suggestions, self._fields = column(), column()
        self._everywhere = button(
            "Apply to all files",
            "Give every file those of these choices that apply to it.",
            self._correct_all,
        )
        self._fold = fold("Correct", "Override what was inferred about this file.", self._fields)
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
            self._doubts,
            self._suggestions,
            self._fold,
        )
        self._suggestions.update(look="column tight")
        self._fields.update(look="column tight")
        self.element.update(look="column tight file")
        # Only its controls keep a row alive, so they cannot wait for the next refresh.
        self.show(file)

    def show(self, file: DataFile) -> None:
        collection = self._data.collection
        self._everywhere.visible = len(collection.files) > 1
        self._notes.show(_notes(file, collection.warning, close_calls=False))
        self._doubts.show(_notes(file, collection.warning, close_calls=True))
        self._offer(file)
        if file is self._file:
            return
        summary = file.reading.summary if file.reading else "Not loaded"
        self._title.show(Markup("<b>{}</b><br><small>{}</small>").format(file.name, summary))
        self._error.show(file.error.removeprefix(f"{file.name}: "))
        # With no file, the form's changes are not taken for the visitor's.
        self._file = None
        self._form.show(file)
        self._file = file
        fields = [self._control(name) for name in FIELDS if self._form.applies(name, file)]
        self._fields.objects = [*fields, self._everywhere]
        self._fold.visible = bool(fields)

    def _control(self, name: str) -> Element:
        if name not in self._controls:
            option = self._form.param[name]
            self._controls[name] = (
                entry(option, placeholder=_PLACEHOLDERS.get(name, "Automatic"), limit=_LONGEST_LIST)
                if isinstance(option, param.String)
                else select(option)
            )
        return self._controls[name]

    def _offer(self, file: DataFile) -> None:
        if self._data.collection.files != self._among:
            self._among = self._data.collection.files
            self._suggestions.objects = [self._buttons(each, file) for each in file.suggestions]
            self._suggestions.visible = bool(file.suggestions)

    def _buttons(self, suggestion: Suggestion, file: DataFile) -> Element:
        take, count = partial(self._data.take, suggestion), len(self._data.fitting(suggestion))
        buttons = [button(suggestion.label, suggestion.reason, partial(take, file))]
        if count > 1:
            help = f"{suggestion.label}, in each of the {count} files that it fits."
            buttons.append(button(f"All {count}", help, take))
        element = row(*buttons)
        element.update(look="row suggestion")
        return element

    def _correct(self, *_: object) -> None:
        if self._file is not None:
            self._data.correct([self._file.key], self._form.options, self._form.match)

    def _correct_all(self) -> None:
        if self._file is not None:
            self._data.correct_all_like(self._file.corrected(self._form.options, self._form.match))
