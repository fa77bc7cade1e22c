"""A film as one HTML file that plays with no network and no server."""

import base64
from importlib.resources import files
from typing import Any

from jinja2 import Environment

from baryflow_app.canvas.layers import Layer, Lines, Points
from baryflow_app.export.film import Film, Shot
from baryflow_app.export.picture import HEIGHT, WIDTH, Canvas, png_bytes


def player_html(film: Film) -> bytes:
    """The run's key frames over a picture of its inputs. The browser moves between them."""
    canvas = Canvas(film, film.frames, scale=2)
    shots = [Shot(frame.points, frame) for frame in film.key_frames()]
    frames = [
        {
            "caption": shot.caption,
            "travel": shot.frame.travel,
            "layers": [_placed(canvas, layer) for layer in film.layers(shot)],
        }
        for shot in shots
    ]
    template = (files(__package__) / "static" / "player.html").read_text(encoding="utf-8")
    page = Environment(autoescape=True).from_string(template)
    return page.render(
        frames=frames,
        backdrop=base64.b64encode(png_bytes(canvas.picture())).decode(),
        description=", ".join(name for name, _ in film.legend),
        colors=film.colors,
        window=canvas.window,
        width=WIDTH,
        height=HEIGHT,
    ).encode(errors="replace")


def _placed(canvas: Canvas, layer: Layer) -> dict[str, Any]:
    if isinstance(layer, Points):
        return {"dots": canvas.place(layer.xy).round(1).tolist(), "radius": layer.radius}
    assert isinstance(layer, Lines)
    paths = [canvas.place(path).round(1).tolist() for path in layer.paths]
    return {"paths": paths, "width": layer.width, "fill": layer.fill, "opacity": layer.opacity}
