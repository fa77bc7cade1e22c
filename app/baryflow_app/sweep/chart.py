"""A study's rows as HoloViews panels, for its page and for a file that opens offline."""

from collections.abc import Sequence

import holoviews as hv
import pandas as pd
from bokeh.embed import components
from bokeh.models import BasicTickFormatter
from bokeh.resources import Resources
from holoviews.plotting.bokeh import BokehRenderer
from markupsafe import Markup

from baryflow_app.flow.inputs import input_color
from baryflow_app.studies.study import Chart, Row, Study, summarize
from baryflow_app.toolkit.chart import chart_theme

_PAGE = Markup("""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="data:,">
<style>
body {{ max-width: 90rem; margin: 2rem auto; padding: 0 1.5rem; font: 1rem/1.4 sans-serif; }}
.legend {{ display: flex; flex-wrap: wrap; gap: 0.2rem 1.2rem; margin-bottom: 1.2rem; }}
.panels {{ display: grid; grid-template-columns: repeat(auto-fit, minmax(18rem, 1fr)); }}
</style>
<script>{bokeh}</script>
</head>
<body>
<h1>{title}</h1>
<p>{caption}</p>
{legend}
{sections}
{script}
</body>
</html>
""")


def series_colors(chart: Chart) -> dict[str, str]:
    """Lines take the palette from its start, and baselines from its grey end."""
    lines = {name: input_color(i) for i, name in enumerate(chart.lines or [""])}
    return lines | {name: input_color(-1 - i) for i, name in enumerate(chart.baselines)}


def legend_html(chart: Chart) -> Markup:
    """One legend for all panels. A chart of a single line needs none."""
    entry = Markup(
        '<span><svg width="22" height="10" aria-hidden="true"><path d="M0 5H22" stroke="{}" '
        'stroke-width="3" stroke-dasharray="{}"/></svg> {}</span>'
    )
    entries = [
        entry.format(color, "5 3" if name in chart.baselines else "none", name)
        for name, color in series_colors(chart).items()
        if name
    ]
    return Markup('<div class="legend">{}</div>').format(Markup().join(entries))


def panel(summary: pd.DataFrame, chart: Chart, metric: str) -> hv.Overlay:
    """Draw one metric of one facet of `summarize`'s table.

    There are at most three layers however many lines, and none is ever empty: NaN stands where
    it draws nothing. So a live chart is updated in place, and cheaply.
    """
    points = _levels_as_lines(summary[summary["metric"] == metric])
    points["color"] = points["series"].map(series_colors(chart))
    following = points.groupby("series")[["x", "mean"]].shift(-1)
    links = points.assign(x1=following["x"], y0=points["mean"], y1=following["mean"], width=2)
    # The interval of two runs is so wide that it would flatten the lines.
    settled = points[points["count"] > 2]
    whiskers = settled.assign(x1=settled["x"], y0=settled["low"], y1=settled["high"], width=0.8)
    dashed = points["series"].isin(chart.baselines)

    def segments(*tables: pd.DataFrame) -> hv.Segments:
        layer = hv.Segments(pd.concat(tables), ["x", "y0", "x1", "y1"], ["color", "width"])
        return layer.opts(line_width="width")

    layers = [segments(whiskers, links.assign(x1=links["x1"].mask(dashed)))]
    if chart.baselines:
        layers += [segments(links.assign(x1=links["x1"].where(dashed))).opts(line_dash="dashed")]
    tooltips = [
        *([(chart.series.capitalize(), "@series")] if chart.series else []),
        (chart.x_label, "@x"),
        ("Mean", "@mean"),
        ("95% interval", "@low to @high"),
        ("Runs", "@count"),
    ]
    dots = hv.Points(points, ["x", "mean"], ["color", "series", "low", "high", "count"])
    layers += [dots.opts(size=5, tools=["hover"], hover_tooltips=tooltips)]
    for layer in layers:
        layer.opts(color="color", show_legend=False, framewise=True, padding=0.05, default_tools=[])
    return hv.Overlay(layers).opts(
        title=chart.metrics[metric],
        xlabel=chart.x_label,
        ylabel="",
        yformatter=BasicTickFormatter(use_scientific=False),
        show_grid=True,
        show_legend=False,
        toolbar=None,
        responsive=True,
        # With WebGL, HoloViews' default, only the first panel shows its dots.
        backend_opts={"plot.output_backend": "canvas"},
    )


def _levels_as_lines(table: pd.DataFrame) -> pd.DataFrame:
    """Give each row without an x one at either end of the others'."""
    levels, rest = table[table["x"].isna()], table[table["x"].notna()]
    ends = (rest["x"].min(), rest["x"].max()) if len(rest) else (0, 1)
    return pd.concat([*(levels.assign(x=end) for end in ends), rest], ignore_index=True)


def chart_html(study: Study, rows: Sequence[Row]) -> str:
    """Return a whole page, with Bokeh's script inside it."""
    chart = study.chart
    summary = summarize(rows, chart)
    facets = summary["facet"].unique()
    keys = [(facet, metric) for facet in facets for metric in chart.metrics]
    panels = [
        panel(summary[summary["facet"] == facet], chart, metric).opts(height=340)
        for facet, metric in keys
    ]
    theme = chart_theme("light")
    renderer = BokehRenderer.instance(theme=theme)
    script, placeholders = components([renderer.get_plot(one).state for one in panels], theme=theme)
    cells = dict(zip(keys, placeholders, strict=True))
    sections = [
        Markup('{}<div class="panels">{}</div>').format(
            Markup("<h2>{}</h2>").format(facet) if facet else "",
            Markup("".join(f"<div>{cells[facet, metric]}</div>" for metric in chart.metrics)),
        )
        for facet in facets
    ]
    return _PAGE.format(
        title=study.title,
        caption=study.caption,
        bokeh=Markup("\n".join(Resources(mode="inline", components=["bokeh"]).js_raw)),
        legend=legend_html(chart),
        sections=Markup().join(sections),
        script=Markup(script),
    )
