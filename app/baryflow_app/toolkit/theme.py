"""The colours of both themes."""

THEMES = {
    "light": {
        "page": "#f3f4f8",
        "surface": "#ffffff",
        "wash": "#f1eefe",
        "grid": "#eceef3",
        "line": "#dfe2ea",
        "faint": "#b3bac9",
        "muted": "#596176",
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


def theme_style(selector: str) -> str:
    """CSS that gives the colours as variables to `selector`, by its `data-theme` attribute."""
    return "\n".join(
        f'{selector}[data-theme="{theme}"] {{ color-scheme: {theme}; '
        + "".join(f"--{name}: {color}; " for name, color in colors.items())
        + "}"
        for theme, colors in THEMES.items()
    )
