"""Recorded lessons as one HTML file, with the app's own scripts, style and typeface."""

import base64
from collections.abc import Sequence
from importlib.resources import files

from jinja2 import Environment

from baryflow.errors import InputError
from baryflow_app.handout.sheet import Sheet
from baryflow_app.toolkit.assets import font_faces, script, style
from baryflow_app.toolkit.theme import theme_style

MOST_BYTES = 10_000_000
_FOLDERS = ("canvas", "flow", "pages/lessons", "handout")
_DESCRIPTION = ("name", "title", "chapter", "control", "help", "first", "restarts")


def _read(path: str) -> str:
    return (files("baryflow_app") / path).read_text(encoding="utf-8")


def handout_html(sheets: Sequence[Sheet], recordings: Sequence[bytes]) -> bytes:
    """The handout of these lessons, given what `record` made of each."""
    lessons = [
        {name: getattr(sheet, name) for name in _DESCRIPTION}
        | {"cases": list(sheet.cases), "recording": base64.b64encode(recording).decode()}
        for sheet, recording in zip(sheets, recordings, strict=True)
    ]
    looks = font_faces(), theme_style("html"), _read("server/template/page.css")
    page = Environment(autoescape=True).from_string(_read("handout/handout.html"))
    content = page.render(
        lessons=lessons,
        logo=_read("server/template/logo.svg").strip(),
        style="\n".join([*looks, style("server", *_FOLDERS)]),
        script=script(*_FOLDERS),
    ).encode()
    if len(content) > MOST_BYTES:
        raise InputError(
            f"The handout would take {len(content) / 1e6:.1f} MB, and may take "
            f"{MOST_BYTES / 1e6:g} MB. Choose fewer lessons."
        )
    return content
