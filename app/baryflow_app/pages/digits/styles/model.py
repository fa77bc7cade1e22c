"""Where the visitor stands among the styles of a class, and the moves that take them there."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
import param
from numpy.typing import ArrayLike
from param.parameterized import batch_call_watchers

from baryflow.checks import Floats
from baryflow_app.images.classes import ImageSample
from baryflow_app.pages.digits.model import MAX_IMAGES, Explorer
from baryflow_app.pages.digits.styles.space import STYLES, StyleSpace, style_space
from baryflow_app.runtime.job import Job
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import Numbers, UrlState

# In standard deviations, like every score here.
REACH = 3.0
_TOUR_REACH = 2.2
_SWEEP_STEPS, _SWEEP_SECONDS = 24, 4
_DRAG_SECONDS, _JUMP_SECONDS, _MORPH_SECONDS = 0.05, 0.35, 1.4


@dataclass(frozen=True)
class Pose:
    """Scores to glide to in `seconds`. With `image`, a row of the space, it is that very image.

    `touring` is the style that a tour is showing.
    """

    scores: tuple[float, ...] = (0.0,) * STYLES
    image: int | None = None
    seconds: float = _JUMP_SECONDS
    touring: int | None = None

    @property
    def methods(self) -> tuple[str, str]:
        """What to call `particles` and `pixels`. An image is reached whole, not by components."""
        return ("Transport PCA", "Pixel PCA") if self.image is None else ("Morph", "Cross-fade")

    def particles(self, space: StyleSpace) -> Floats:
        return space.transport.at(self.scores) if self.image is None else space.targets[self.image]

    def pixels(self, space: StyleSpace) -> Floats:
        if self.image is None:
            return space.pixels.at(self.scores)
        return space.images[self.image].astype(np.float64)


def along(style: int, score: float) -> Pose:
    """The barycenter moved along one style alone."""
    return Pose(tuple(score if at == style else 0.0 for at in range(STYLES)))


def sweep(style: int, steps: int = _SWEEP_STEPS) -> list[Pose]:
    """From the barycenter to one extreme of a style, to the other, and back."""
    scores = (_TOUR_REACH * np.sin(np.linspace(0, 2 * np.pi, steps + 1)[1:])).round(2) + 0.0
    seconds = _SWEEP_SECONDS / steps
    return [Pose(along(style, one).scores, None, seconds, style) for one in scores.tolist()]


class Styles(param.Parameterized):
    """Follows the explorer's sample while its view is "styles".

    It has no clock: the view calls `drawn` when a pose has been seen, and only then comes the next.
    """

    space = param.Parameter(doc="The latest `StyleSpace`, or None.")
    settled = param.Boolean(doc="`space` is that of the images now chosen.")
    pose = param.Parameter(Pose())
    playing = param.Boolean(doc="More poses follow by themselves.")
    scores = Numbers(bounds=(-REACH, REACH), max_length=STYLES, doc="The pose, for the link.")
    morph = param.Integer(0, bounds=(0, MAX_IMAGES), doc="Its image's number, or 0, likewise.")

    def __init__(self, session: Session, url: UrlState, explorer: Explorer) -> None:
        super().__init__()
        self.job = Job(session, blank=lambda: self.space is None)
        self._session, self._explorer = session, explorer
        self._coming: deque[Pose] = deque()
        url.bind(self, "scores", "morph")
        explorer.param.watch(self._request, ["sample", "view"])
        self._request()

    def move_to(self, scores: ArrayLike, *, dragged: bool = True) -> None:
        """Go to these scores, or as near as `REACH` allows."""
        reached = tuple((np.clip(scores, -REACH, REACH).round(2) + 0.0).tolist())
        self._play([Pose(reached, None, _DRAG_SECONDS if dragged else _JUMP_SECONDS)])

    def adjust(self, changes: dict[int, float]) -> None:
        """Set the scores of some styles, and keep the others."""
        self.move_to([changes.get(at, score) for at, score in enumerate(self.pose.scores)])

    def morph_into(self, image: int) -> None:
        """Return to the barycenter, and go from there to this row of the space."""
        self._session.ask_to_play(self)
        scores = tuple(self.space.transport.scores[image].tolist())
        self._play([Pose(), Pose(scores, image, _MORPH_SECONDS)])

    def reset(self) -> None:
        """Stop at the barycenter."""
        self._play([Pose()])

    def toggle(self) -> None:
        """Pause, go on, or start the tour. After a cancelled fit, fit again."""
        self._session.ask_to_play(self)
        if not self.settled and not self.job.running:
            self._request()
        elif self.playing:
            self._show(self.pose, playing=False)
        elif self._coming:
            self._advance()
        else:
            self._tour()

    def drawn(self) -> None:
        """Hear from the browser that the pose has been seen."""
        if self.playing and self._session.may_play(self):
            self._advance()
        elif self.playing:
            self._show(self.pose, playing=False)

    def _tour(self) -> None:
        self._play([Pose(), *(pose for style in range(STYLES) for pose in sweep(style))])

    def _play(self, poses: Iterable[Pose]) -> None:
        self._coming = deque(poses)
        self._advance()

    def _advance(self) -> None:
        self._show(self._coming.popleft(), playing=bool(self._coming))

    def _show(self, pose: Pose, *, playing: bool) -> None:
        # The link names where the visitor has stopped, and not each step of a tour.
        linked = not playing and pose.image is None and any(pose.scores)
        self.param.update(
            pose=pose,
            playing=playing,
            scores=pose.scores if linked else (),
            morph=0 if pose.image is None else self.space.numbers[pose.image],
        )

    def _request(self, *_: object) -> None:
        self.settled = self.space is not None and self.space.sample == self._explorer.sample
        if self._explorer.view != "styles" or self.settled:
            self.job.cancel()
        else:
            fit = partial(style_space, self._explorer.sample)
            self.job.start(fit, self._arrive, on_error=lambda _: self._clear())

    def _clear(self) -> None:
        self._coming.clear()
        self.param.update(space=None, pose=Pose(), playing=False, scores=(), morph=0)

    def _arrive(self, space: StyleSpace) -> None:
        old, scores, morph = self.space, self.scores, self.morph
        # Batched, so that no watcher sees a row of the old space beside the new one.
        with batch_call_watchers(self):
            self.space, self.settled = space, True
            if old is not None and _same_class(old.sample, space.sample):
                if not self.playing or any(pose.image is not None for pose in self._coming):
                    self.move_to(self.pose.scores, dragged=False)
            elif old is None and morph in space.numbers:
                self.morph_into(space.numbers.index(morph))
            elif old is None and any(scores):
                self.move_to([*scores, *[0] * (STYLES - len(scores))], dragged=False)
            else:
                self._tour()
        if old is None and morph and morph not in space.numbers:
            self._session.notify(f"Ignored morph={morph} in the link: there is no such image.")


def _same_class(one: ImageSample, other: ImageSample) -> bool:
    return (one.collection, one.label) == (other.collection, other.label)
