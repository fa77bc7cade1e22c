"""The HTML page around the Surface."""

from functools import cache
from importlib.resources import files

from jinja2 import Environment, Template

from baryflow_app.toolkit.assets import font_faces, style
from baryflow_app.toolkit.theme import theme_style


def _read(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


@cache
def page_template(name: str = "page.html") -> Template:
    """A page, with everything of ours inline: it needs no route and no network."""
    parts = {
        "logo": _read("logo.svg").strip(),
        "script": _read("connection.js"),
        "style": "\n".join([font_faces(), theme_style("html"), style("server"), _read("page.css")]),
    }
    return Environment().from_string(_read(name), globals=parts)
