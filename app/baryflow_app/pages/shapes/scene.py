"""How solids and their barycenter are drawn."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import param
from scipy.spatial import KDTree

from baryflow.checks import Floats
from baryflow_app.canvas.gallery import Tile
from baryflow_app.canvas.layers import Labels
from baryflow_app.canvas.space import WINDOW, Balls, Camera
from baryflow_app.canvas.stage import Stage
from baryflow_app.flow.inputs import input_color
from baryflow_app.pages.shapes.model import Shape, Shapes
from baryflow_app.runtime.url import UrlState

# It holds any of our solids, so that choosing another does not move the view.
CAMERA = Camera(radius=1.14, yaw=20, pitch=22, floor=-1.02)
_MIXTURE_SIZE, _MIXTURE_SECONDS = 500, 0.25
_LEAST_GLIDE_SECONDS = 0.13


def ball_radius(points: Floats, camera: Camera) -> float:
    """The radius at which neighbours just close the gaps between them."""
    distances = KDTree(points).query(points[:200], k=[min(4, len(points))])[0]
    return float(np.clip(0.72 * distances.mean(), 0.004 * camera.radius, 0.13 * camera.radius))


def camera_for(shapes: Sequence[Shape]) -> Camera:
    """The usual camera if that suits them, as it does unless they keep their files' units."""
    points = np.vstack([shape.measure.points for shape in shapes])
    if 0.5 < np.linalg.norm(points, axis=1).max() < CAMERA.radius:
        return CAMERA
    tight = Camera.around(points)
    floor = float(points[:, 2].min()) - 0.08 * tight.radius
    return Camera(tight.centre, CAMERA.radius * tight.radius, CAMERA.yaw, CAMERA.pitch, floor)


def portrait(shape: Shape, color: str) -> Tile:
    """A thumbnail of one shape, which it fills."""
    points = shape.measure.points
    tight = Camera.around(points)
    camera = Camera(tight.centre, 1.16 * tight.radius, CAMERA.yaw, CAMERA.pitch)
    balls = Balls(points, color, ball_radius(points, camera))
    return Tile(shape.name, [balls], WINDOW, camera=camera)


class Scene(param.Parameterized):
    """Draws the barycenter on `stage` and the plain mixture on `mixture`, from the same side."""

    yaw = param.Number(CAMERA.yaw, bounds=(-180, 180))
    pitch = param.Number(CAMERA.pitch, bounds=(-90, 90))
    size = param.Number(
        1.0,
        bounds=(0.3, 1.6),
        step=0.05,
        label="Ball size",
        doc="Small balls let you see inside, and large ones close the surface.",
    )
    paint = param.Boolean(
        label="Trace colours",
        doc="Colour each particle by its place in the first solid, to see what goes where.",
    )

    def __init__(self, shapes: Shapes, url: UrlState) -> None:
        super().__init__()
        url.bind(self, "yaw", "pitch", "size", "paint")
        self.stage = Stage("Barycenter of the solids", camera=CAMERA)
        self.mixture = Stage("Plain mixture", camera=CAMERA, zoom=False, look="curve")
        self._shapes, self._blend, self.camera = shapes, shapes.blend, CAMERA
        self.stage.draw(waiting=Labels([(0, 0)], ["Making the solids…"]))
        self._mixture_due = 0.0
        self.stage.on_turn = self.mixture.on_turn = self.param.update
        self._face()
        self.param.watch(self._face, ["yaw", "pitch"])
        self.param.watch(lambda *_: shapes.tour.redraw(), ["size", "paint"])
        shapes.blend.param.watch(lambda _: shapes.tour.redraw(), "frame")
        shapes.param.watch(self._draw_inputs, "inputs")
        shapes.tour.show_with(self._draw, self.stage.draw)

    def barycenter(self) -> Balls:
        """The particles of the blend's frame."""
        frame = self._blend.frame
        return self.balls(frame.points, _colors(frame.targets[0]) if self.paint else "accent")

    def balls(self, points: Floats, color: str | Floats = "accent") -> Balls:
        """Points as the stage draws them."""
        return Balls(points, color, self.size * ball_radius(points, self.camera))

    def _face(self, *_: object) -> None:
        self.stage.turn(self.yaw, self.pitch)
        self.mixture.set_camera(replace(self.camera, yaw=self.yaw, pitch=self.pitch))
        self.mixture.turn(self.yaw, self.pitch)

    def _draw_inputs(self, _: object) -> None:
        """Until there are plans, the heaviest input is the best guess."""
        inputs = self._shapes.inputs
        self.camera = camera_for(inputs)
        self.stage.set_camera(self.camera)
        self._face()
        shares = self._blend.shares_of(len(inputs))
        guess = self.balls(inputs[shares.argmax()].measure.points, "faint")
        self.stage.draw(particles=guess, waiting=None)
        self.mixture.draw(inputs=self._mixed(shares))

    def _draw(self, seconds: float) -> None:
        # A drag's moves outlast the wait for the next, so that the particles never stand still.
        self.stage.draw(seconds=max(seconds, _LEAST_GLIDE_SECONDS), particles=self.barycenter())
        # During a drag the frames are for the barycenter, and the mixture only keeps up roughly.
        leisurely = seconds > _MIXTURE_SECONDS
        if leisurely or not self._blend.settling or time.monotonic() > self._mixture_due:
            self._mixture_due = time.monotonic() + _MIXTURE_SECONDS
            self.mixture.draw(seconds=seconds * leisurely, inputs=self._mixed(self._blend.shares))

    def _mixed(self, shares: Floats) -> list[Balls]:
        """A sample of each input, whose points are in no order. A ball's area is its mass."""
        radii = 0.075 * self.size * self.camera.radius * np.sqrt(shares)
        return [
            Balls(shape.measure.points[:_MIXTURE_SIZE], input_color(at), radius, shading=0.8)
            for at, (shape, radius) in enumerate(zip(self._shapes.inputs, radii, strict=True))
        ]


def _colors(places: Floats) -> Floats:
    """Red, green and blue by the three coordinates, none so dark that it hides the shading."""
    low, extent = places.min(axis=0), np.ptp(places, axis=0)
    return 0.16 + 0.84 * (places - low) / np.where(extent > 0, extent, 1)
