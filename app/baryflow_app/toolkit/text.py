"""Text, tables and readings. A plain string is always shown as text, never as HTML."""

from collections.abc import Iterable, Mapping, Sequence

from markupsafe import Markup, escape

from baryflow_app.toolkit.element import Element


class Text(Element):
    """Shows a string, or `Markup`; `Markup("<b>{}</b>").format(name)` escapes `name`.

    `look` is "", "note", "heading", "formula", "callout", "callout doubt", "error" or "table".
    Empty text takes no room.
    """

    def __init__(self, content: str = "", look: str = "") -> None:
        super().__init__("text", html=escape(content), look=look)

    def show(self, content: str) -> None:
        self.update(html=escape(content))


def number(value: float, digits: int = 4) -> str:
    """Spell a number to so many significant digits."""
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def _each(template: str, values: Iterable[object]) -> Markup:
    return Markup().join(Markup(template).format(value) for value in values)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Markup:
    """Content for a `Text` with the look "table"."""
    body = _each("<tr>{}</tr>", (_each("<td>{}</td>", cells) for cells in rows))
    return Markup("<table><tr>{}</tr>{}</table>").format(_each("<th>{}</th>", header), body)


def stats(readings: Mapping[str, object]) -> Markup:
    """Content for a `Text`: large figures, each under its name."""
    cells = _each("<div><dt>{0[0]}</dt><dd>{0[1]}</dd></div>", readings.items())
    return Markup('<dl class="stats">{}</dl>').format(cells)


def legend(entries: Iterable[tuple[str, str]]) -> Markup:
    """Content for a `Text`: a dot and a name for each (name, colour)."""
    tinted = ((name, color if color[0] == "#" else f"var(--{color})") for name, color in entries)
    keys = _each('<span><i class="swatch" style="--tint: {0[1]}"></i>{0[0]}</span>', tinted)
    return Markup('<div class="legend">{}</div>').format(keys)
