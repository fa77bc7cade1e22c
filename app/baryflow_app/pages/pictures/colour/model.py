"""The barycenter of photographs' colours, and how far they are recoloured to it."""

from collections.abc import Callable, Sequence
from functools import partial

import param

from baryflow.errors import InputError
from baryflow_app.blend.tour import Tour
from baryflow_app.pages.pictures.colour.recolouring import Colours, colour_table, colours_of
from baryflow_app.pages.pictures.model import Library, PictureBlend
from baryflow_app.pages.pictures.sources import Source
from baryflow_app.runtime.job import Job
from baryflow_app.runtime.url import UrlState
from baryflow_datasets.photos import PHOTOS


class Colour(PictureBlend):
    offered = tuple(photo.name for photo in PHOTOS if photo.coloured)
    names = param.String("astronaut,rocket,coffee,cat")
    support_size = param.Integer(
        2000,
        bounds=(100, 5000),
        label="Colours",
        doc="The number of particles in the shared palette.",
    )
    amount = param.Number(0.0, bounds=(0, 1), doc="From the original to the shared palette.")
    tables = param.List(doc="Each photograph's table of colours, a moment behind the blend.")

    def __init__(self, library: Library, url: UrlState) -> None:
        super().__init__(library)
        self.tour = Tour(
            self.blend,
            lambda: [(0.0,), (1.0,)],
            lambda: (self.amount,),
            lambda setting: setattr(self, "amount", setting[0]),
        )
        self.tour.param.paused_at.bounds, self.tour.param.paused_at.max_length = (0, 1), 1
        self.blend.param.watch(self._check_weights, "weights")
        url.bind(self, photos="names", colours="support_size")
        url.bind(self.blend, palette="weights")
        url.bind(self.tour, amount="paused_at")
        self.param.watch(self.reload, "support_size")
        self._table_job = Job(self.session, background=False)
        self.blend.param.watch(self._tabulate, "frame")

    @property
    def particles(self) -> int:
        return self.support_size

    def reader(self) -> Callable[[Source], Colours]:
        return colours_of

    def choose(self, names: Sequence[str]) -> None:
        if list(names) != self.chosen:
            super().choose(names)
            self.blend.weights = ()

    def show_palette(self) -> None:
        """Stop where a change of the weights can be seen."""
        if self.tour.playing or not self.amount:
            self.tour.paused_at = (1.0,)

    def _tabulate(self, *_: object) -> None:
        """One frame at a time and then the latest, or a quick drag would never get its tables."""
        frame = self.blend.frame
        if frame is None:
            self._table_job.cancel()
            self.tables = []
        elif not self._table_job.running:
            self._table_job.start(
                lambda _: [colour_table(own, frame.points) for own in frame.targets],
                partial(setattr, self, "tables"),
                on_done=lambda: None if self.blend.frame is frame else self._tabulate(),
            )

    def _check_weights(self, _: object) -> None:
        if len(self.blend.weights) not in (0, len(self.chosen)):
            raise InputError(f"expected {len(self.chosen)} weights")
