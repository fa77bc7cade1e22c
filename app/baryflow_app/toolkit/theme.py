"""The colours of both themes, and the HTML page that carries the app's style and scripts."""

import base64
from functools import cache
from importlib.resources import files

from jinja2 import Environment, Template

THEMES = {
    "light": {
        "page": "#f3f4f8",
        "surface": "#ffffff",
        "wash": "#f1eefe",
        "grid": "#eceef3",
        "line": "#dfe2ea",
        "faint": "#b3bac9",
        "muted": "#626b7f",
        "ink": "#1b2033",
        "accent": "#5b3cdd",
        "danger": "#bb2d3b",
    },
    "dark": {
        "page": "#0e1018",
        "surface": "#181b27",
        "wash": "#272444",
        "grid": "#232736",
        "line": "#2e3346",
        "faint": "#535b73",
        "muted": "#9aa3b8",
        "ink": "#e9ebf3",
        "accent": "#b6a4ff",
        "danger": "#ff8d96",
    },
}

_APP = files("baryflow_app")
_STATIC = _APP / "toolkit" / "static"
_SCRIPTS = ("element", "layout", "controls", "paint", "stage", "gallery", "surface")
_FONT_RANGES = {"latin": "U+0000-036F, U+2000-22FF", "greek": "U+0370-03FF"}


def _read(name: str) -> str:
    places = (_APP / folder / "static" / name for folder in ("toolkit", "canvas", "server"))
    return next(path for path in places if path.is_file()).read_text(encoding="utf-8")


def _font_face(script: str, characters: str) -> str:
    font = base64.b64encode((_STATIC / "fonts" / f"inter-{script}-wght-normal.woff2").read_bytes())
    return (
        f"@font-face {{ font-family: Inter; font-weight: 100 900; unicode-range: {characters};"
        f" src: url(data:font/woff2;base64,{font.decode()}); }}"
    )


def _variables(theme: str) -> str:
    colors = " ".join(f"--{name}: {color};" for name, color in THEMES[theme].items())
    return f'html[data-theme="{theme}"] {{ color-scheme: {theme}; {colors} }}'


@cache
def page_template() -> Template:
    """The page, with everything of ours inline: it needs no route and no network."""
    fonts = [_font_face(script, characters) for script, characters in _FONT_RANGES.items()]
    parts = {
        "logo": _read("logo.svg").strip(),
        "page_style": "\n".join([*fonts, *map(_variables, THEMES), _read("page.css")]),
        "element_style": _read("elements.css"),
        "script": "\n".join(_read(f"{name}.js") for name in _SCRIPTS),
    }
    return Environment().from_string(_read("page.html"), globals=parts)
