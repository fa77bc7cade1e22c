"""The app's colours and type as a Bokeh theme."""

from functools import cache

from bokeh.models import Plot
from bokeh.themes import Theme

from baryflow_app.toolkit.theme import THEMES


@cache
def chart_theme(theme: str) -> Theme:
    """A Bokeh theme that matches the "light" or "dark" cards."""
    colors = THEMES[theme]

    def lettering(part: str, color: str, size: float = 0.86) -> dict[str, str]:
        style = {"font": "Inter, system-ui, sans-serif", "font_size": f"{size}rem"}
        style |= {"font_style": "normal", "color": colors[color]}
        return {f"{part}text_{name}": value for name, value in style.items()}

    bare = {"background_fill_alpha": 0, "border_line_color": None}
    ticks = {"major_tick_line_color": None, "minor_tick_line_color": None}
    attributes = {
        "Plot": {
            "background_fill_color": colors["surface"],
            "border_fill_color": colors["surface"],
            "outline_line_color": None,
        },
        "Axis": {"axis_line_color": colors["line"], **ticks}
        | lettering("major_label_", "muted", 0.8)
        | lettering("axis_label_", "muted"),
        "Grid": {"grid_line_color": colors["grid"]},
        "Title": lettering("", "ink", 0.93),
        "Legend": bare | lettering("label_", "ink") | lettering("title_", "muted"),
        "BaseColorBar": bare | lettering("major_label_", "muted") | lettering("title_", "muted"),
        "Toolbar": {"logo": None, "autohide": True},
    }
    return Theme(json={"attrs": attributes})


def dress(figure: Plot, theme: str) -> Plot:
    """Make the theme's values the figure's own, since a document replaces its models' theme."""
    for model in figure.references():
        model.unapply_theme()
        own = model.properties_with_values(include_defaults=False)
        chart_theme(theme).apply_to_model(model)
        themed = model.themed_values() or {}
        model.unapply_theme()
        model.update(**{name: value for name, value in themed.items() if name not in own})
    return figure
