"""Gathers the scripts, style and fonts that the app's folders keep under `static/`."""

import base64
import json
import re
from pathlib import Path

from baryflow_app.toolkit.theme import THEMES

_APP = Path(__file__).parents[1]
_GUEST_TYPE_PIXELS = 14
_FONT_RANGES = {"latin": "U+0000-036F, U+2000-22FF", "greek": "U+0370-03FF"}


def _gather(suffix: str, folders: tuple[str, ...]) -> str:
    texts = []
    for folder in ("toolkit", *folders):
        paths = (_APP / folder).glob(f"**/static/*.{suffix}")
        # The other scripts add their kinds to what element.js declares.
        for path in sorted(paths, key=lambda path: (path.stem != "element", path)):
            texts.append(path.read_text(encoding="utf-8"))
    return "\n".join(texts)


def style(*folders: str) -> str:
    """The style of the toolkit's elements and of those in these folders."""
    return _gather("css", folders)


def script(*folders: str) -> str:
    """The scripts of the toolkit's elements and of those in these folders."""
    return _gather("js", folders)


def surface_module(*folders: str) -> str:
    """The `_esm` of a Surface that draws the toolkit's elements and those in these folders."""
    sheet = f"const STYLE = {json.dumps(style(*folders))};"
    return "\n".join([sheet, script(*folders), "export { render };"])


def guest_module(*folders: str) -> str:
    """The same for a `guest` Surface, which relies on nothing in its page.

    Sizes are fixed, since rem follows the page's type. A typeface can only be declared for a whole
    page, so it goes by a name that the page will not use.
    """
    module = surface_module(*folders)
    module = re.sub(
        r"(\d*\.?\d+)rem\b", lambda n: f"{float(n[1]) * _GUEST_TYPE_PIXELS:g}px", module
    )
    module += f"\nconst GUEST = {json.dumps({'fonts': font_faces(), 'themes': THEMES})};"
    return re.sub(r"\bInter(?=[,;])", "Baryflow-Inter", module)


def font_faces() -> str:
    """CSS that holds the typeface itself."""
    faces = []
    for script, characters in _FONT_RANGES.items():
        path = _APP / "toolkit" / "static" / "fonts" / f"inter-{script}-wght-normal.woff2"
        faces.append(
            f"@font-face {{ font-family: Inter; font-weight: 100 900; unicode-range: {characters};"
            f" src: url(data:font/woff2;base64,{base64.b64encode(path.read_bytes()).decode()}); }}"
        )
    return "\n".join(faces)
