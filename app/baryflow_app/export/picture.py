"""A film as a PNG or an animated GIF, drawn with Pillow."""

import io
from collections.abc import Iterator, Sequence
from importlib.resources import files

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image, ImageChops, ImageColor, ImageDraw, ImageFont

from baryflow_app.canvas.layers import Layer, Lines, Points, Segments
from baryflow_app.export.film import Film, Shot
from baryflow_app.flow.solver import Frame
from baryflow_app.toolkit.text import number

# The layout's units, which are also the stage's pixels. A picture is a multiple of this size.
WIDTH, HEIGHT = 800, 600
_MARGIN, _TEXT_SIZE, _LONGEST_NAME = 24, 14, 22
_GIF_SHOTS, _GIF_MILLISECONDS, _GIF_PAUSE = 60, 50, 1500


def png(film: Film) -> bytes:
    """The frame on show, 1600 × 1200 pixels."""
    canvas = Canvas(film, [film.shown], scale=2)
    shot = Shot(film.shown.points, film.shown)
    return png_bytes(canvas.picture(film.layers(shot, still=True), shot.caption))


def png_bytes(image: Image.Image) -> bytes:
    image.save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def gif(film: Film) -> Iterator[tuple[int, int] | bytes]:
    """Yield (pictures done, pictures in all) while drawing the run, and at last the file."""
    canvas = Canvas(film, film.frames, scale=1)
    shots = list(film.shots(_GIF_SHOTS))
    pictures: list[Image.Image] = []
    # From the end, so that the palette, which all share, is that of the picture seen longest.
    for shot in reversed(shots):
        picture = canvas.picture(film.layers(shot), shot.caption)
        palette = pictures[0] if pictures else picture.quantize(255, Image.Quantize.MAXCOVERAGE)
        pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
        yield len(pictures), len(shots)
    # Pillow matches colours roughly, which would leave the background off-white on a slide.
    colors, background = pictures[0].getpalette() or [], 3 * pictures[0].tobytes()[0]
    colors[background : background + 3] = ImageColor.getrgb(film.colors["surface"])
    for picture in pictures:
        picture.putpalette(colors)
    first, *rest = reversed(pictures)
    durations = [_GIF_MILLISECONDS] * len(pictures)
    durations[0], durations[-1] = _GIF_PAUSE // 3, _GIF_PAUSE
    file = io.BytesIO()
    first.save(
        file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0, optimize=False
    )
    yield file.getvalue()


class Canvas:
    """Draws layers over a film's inputs, axes and legend, which are painted only once."""

    def __init__(self, film: Film, frames: Sequence[Frame], *, scale: int) -> None:
        self._colors = film.colors
        # Pillow does not smooth edges, so everything is drawn at twice the size and halved.
        self._zoom = 2 * scale
        font = files("baryflow_app.toolkit") / "static/fonts" / "inter-latin-wght-normal.woff2"
        self._font = ImageFont.truetype(io.BytesIO(font.read_bytes()), _TEXT_SIZE * self._zoom)
        self._backdrop = Image.new(
            "RGB", (WIDTH * self._zoom, HEIGHT * self._zoom), film.colors["surface"]
        )
        layers, (left, right, bottom, top) = film.backdrop(frames)
        inset = (60, 36) if film.axes else (0, 0)
        self._low = np.array([_MARGIN + inset[0], 2 * _MARGIN])
        self._high = np.array([WIDTH - _MARGIN, HEIGHT - 2 * _MARGIN - inset[1]])
        self.window: list[int] = [*self._low.tolist(), *self._high.tolist()]
        scales = (self._high - self._low) / (right - left, top - bottom)
        self._scales = (scales if film.on_a_line else scales.min()) * np.array([1, -1])
        self._centre = np.array([left + right, bottom + top]) / 2
        if film.axes:
            self._paint_axes(film.axes.x, film.axes.y)
        for layer in layers:
            self._paint(self._backdrop, layer)
        self._paint_legend(film.legend)

    def place(self, points: ArrayLike) -> NDArray[np.float64]:
        """Where (n, 2) points are, in the layout's units."""
        return (np.asarray(points) - self._centre) * self._scales + (self._low + self._high) / 2

    def color(self, name: str) -> str:
        return self._colors.get(name, name)

    def picture(self, layers: Sequence[Layer] = (), caption: str = "") -> Image.Image:
        drawn, image = self._backdrop.copy(), self._backdrop.copy()
        for layer in layers:
            self._paint(drawn, layer)
        # Particles may start outside the window, and must not run over the legend.
        left, top, right, bottom = (self._zoom * edge for edge in self.window)
        image.paste(drawn.crop((left, top, right, bottom)), (left, top))
        self._write(image, (_MARGIN, _MARGIN), caption, "lm", "ink")
        return image.reduce(2)

    def _tint(self, color: str, opacity: float = 1) -> tuple[int, ...]:
        return (*ImageColor.getrgb(self.color(color)), round(255 * opacity))

    def _paint(self, image: Image.Image, layer: Layer) -> None:
        pen, zoom = ImageDraw.Draw(image, "RGBA"), self._zoom
        if isinstance(layer, Points):
            centres, radii = self.place(layer.xy), np.reshape(layer.radius, (-1, 1))
            tint = self._tint(str(layer.color), layer.opacity)
            for box in (zoom * np.hstack([centres - radii, centres + radii])).tolist():
                pen.ellipse(box, fill=tint)
        elif isinstance(layer, Lines | Segments):
            paths = [zoom * path for path in self._paths(layer)]
            if isinstance(layer, Lines) and layer.fill:
                self._fill(image, paths, self._tint(layer.color, layer.fill * layer.opacity))
            for path in paths:
                tint = self._tint(layer.color, layer.opacity)
                pen.line(path.ravel().tolist(), tint, round(layer.width * zoom))

    def _paths(self, layer: Lines | Segments) -> Iterator[NDArray[np.float64]]:
        if isinstance(layer, Lines):
            yield from map(self.place, layer.paths)
            return
        for start, tip in zip(self.place(layer.starts), self.place(layer.ends), strict=True):
            length = np.linalg.norm(start - tip)
            if length > 1:
                back = (start - tip) * min(5 / length, 0.5)
                side = back[::-1] * (0.5, -0.5)
                yield np.array([start, tip, tip + back + side, tip, tip + back - side])

    @staticmethod
    def _fill(image: Image.Image, paths: list[NDArray[np.float64]], tint: tuple[int, ...]) -> None:
        """Even-odd, so that a contour inside another is a hole."""
        rings = [path for path in paths if len(path) > 2]
        if not rings:
            return
        corner = np.vstack(rings).min(axis=0).clip(0, image.size).astype(int)
        size = np.vstack(rings).max(axis=0).clip(0, image.size).astype(int) - corner + 1
        inside = Image.new("L", size.tolist())
        for path in rings:
            ring = Image.new("L", inside.size)
            ImageDraw.Draw(ring).polygon((path - corner).ravel().tolist(), fill=tint[3])
            inside = ImageChops.difference(inside, ring)
        image.paste(tint[:3], tuple(corner.tolist()), inside)

    def _write(
        self, image: Image.Image, at: ArrayLike, text: str, anchor: str, color: str = "muted"
    ) -> None:
        x, y = np.multiply(at, self._zoom)
        pen = ImageDraw.Draw(image)
        pen.text((x, y), " ".join(text.splitlines()), self.color(color), self._font, anchor)

    def _paint_axes(self, x_title: str, y_title: str) -> None:
        pen = ImageDraw.Draw(self._backdrop)
        middle = (self._low + self._high) / 2
        reach = (self._high - middle) / np.abs(self._scales)
        for axis in (0, 1):
            for tick in _ticks(self._centre[axis] - reach[axis], self._centre[axis] + reach[axis]):
                ends = np.array([self._low, self._high], dtype=np.float64)
                ends[:, axis] = self.place([tick, tick])[axis]
                pen.line((self._zoom * ends).ravel().tolist(), self.color("grid"), self._zoom)
                at, anchor = (ends[0] - (6, 0), "rm") if axis else (ends[1] + (0, 12), "mm")
                self._write(self._backdrop, at, number(tick, 10), anchor)
        self._write(self._backdrop, (middle[0], self._high[1] + 32), x_title[:80], "mm")
        self._backdrop = self._backdrop.transpose(Image.Transpose.ROTATE_270)
        self._write(self._backdrop, (HEIGHT - middle[1], _MARGIN), y_title[:60], "mm")
        self._backdrop = self._backdrop.transpose(Image.Transpose.ROTATE_90)

    def _paint_legend(self, entries: list[tuple[str, str]]) -> None:
        pen = ImageDraw.Draw(self._backdrop)
        x, y = float(_MARGIN), HEIGHT - _MARGIN
        for position, (name, color) in enumerate(entries):
            name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
            width = self._font.getlength(name) / self._zoom + 32
            if x + width > WIDTH - 4 * _MARGIN:
                self._write(self._backdrop, (x, y), f"and {len(entries) - position} more", "lm")
                return
            pen.circle(((x + 5) * self._zoom, y * self._zoom), 5 * self._zoom, self.color(color))
            self._write(self._backdrop, (x + 15, y), name, "lm")
            x += width


def _ticks(low: float, high: float) -> list[float]:
    rough = (high - low) / 7
    power = 10 ** np.floor(np.log10(rough))
    step = power * next(factor for factor in (1, 2, 5, 10, 20) if factor * power >= rough)
    return [step * count for count in range(int(np.ceil(low / step)), int(high // step) + 1)]
