"""A film as one HTML file that plays with no network and no server."""

from importlib.resources import files

from jinja2 import Environment

from baryflow_app.export.film import Film
from baryflow_app.toolkit.assets import font_faces
from baryflow_app.toolkit.theme import THEMES

_PAINTER = [
    f"canvas/{name}.js" for name in ("paint", "sprites", "space", "round", "light", "balls")
]
_SCRIPTS = ("toolkit/element.js", *_PAINTER, "export/picture.js")


def player_html(film: Film) -> bytes:
    """The run's key frames, with the scripts that paint the stage."""
    page = Environment(autoescape=True).from_string(_read("export/player.html"))
    scripts, colors = "\n".join(map(_read, _SCRIPTS)), THEMES[film.theme]
    text = page.render(picture=film.moving(), scripts=scripts, fonts=font_faces(), colors=colors)
    return text.encode(errors="replace")


def _read(name: str) -> str:
    return (files("baryflow_app") / name.replace("/", "/static/")).read_text(encoding="utf-8")
