"""What both views have: a library of pictures, a choice among them, and the blend of that."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import param

import baryflow as bf
from baryflow.errors import InputError
from baryflow_app.blend.model import Blend
from baryflow_app.pages.pictures.sources import (
    MOST_UPLOADS,
    UPLOAD_NAME,
    Source,
    bundled,
    pack_uploads,
    read_upload,
    unpack_uploads,
)
from baryflow_app.runtime.backup import Backup
from baryflow_app.runtime.job import Job, Task
from baryflow_app.runtime.limits import KEPT_BYTES
from baryflow_app.runtime.session import Session

FEWEST, MOST = 2, 4


class Library(param.Parameterized):
    """The bundled pictures and the visitor's own, which their tab keeps."""

    bundled = param.List(doc="Empty until they are decoded.")
    uploads = param.List()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.job = session, Job(session)
        self._backup = Backup(session, "pictures", "Your pictures", unpack_uploads, self._restore)
        Job(session, background=False).start(
            lambda _: list(bundled()), partial(setattr, self, "bundled")
        )

    def add(self, files: list[tuple[str, bytes]], then: Callable[[list[Source]], object]) -> None:
        """Read files in the background, report those refused, and pass `then` the others."""
        if self.job.running:
            raise InputError("The last pictures are still being read. Add these in a moment.")
        added: list[Source] = []

        def read(task: Task) -> Iterator[Source | InputError]:
            for done, (file, content) in enumerate(files):
                task.progress(done, len(files), "Reading")
                try:
                    yield read_upload(file, content)
                except InputError as error:
                    yield error

        def take(upload: Source | InputError) -> None:
            if isinstance(upload, InputError):
                self.session.notify(str(upload))
            elif self._keep(upload) and upload.name not in [one.name for one in added]:
                added.append(upload)

        self.job.start(read, take, on_done=lambda: added and then(added))

    def remove(self, names: Sequence[str]) -> None:
        self._store([one for one in self.uploads if one.name not in names])

    def _keep(self, upload: Source) -> bool:
        others = [one for one in self.uploads if one.name != upload.name]
        size = sum(len(one.content) for one in (*others, upload))
        if room := len(others) < MOST_UPLOADS and size <= KEPT_BYTES:
            self._store([*others, upload])
        else:
            self.session.notify(
                f"{upload.title}: the page holds {MOST_UPLOADS} of your pictures, "
                f"and {KEPT_BYTES / 1e6:.0f} MB. Remove some."
            )
        return room

    def _store(self, uploads: list[Source]) -> None:
        self.uploads = uploads
        self._backup.save(partial(pack_uploads, uploads))

    def _restore(self, restored: list[Source]) -> None:
        names = [one.name for one in self.uploads]
        restored = [one for one in restored if one.name not in names]
        self._store([*restored, *self.uploads][-MOST_UPLOADS:])
        if reduced := ", ".join(one.title for one in restored if one.reduced):
            self.session.notify(
                f"This tab had room only for a reduced copy of {reduced}. "
                "To download at the original size, add the file again."
            )


class PictureBlend(param.Parameterized):
    """The blend of the chosen pictures. A subclass says what measure a picture is."""

    offered: tuple[str, ...] = ()
    names = param.String(doc="The chosen pictures' names, with commas between them.")
    sources = param.List(doc="Those pictures. A bundled one stands in for a missing upload.")
    missing = param.Integer(0, doc="How many of the chosen uploads this tab does not have.")
    inputs = param.List(doc="What `reader` made of the `sources` that the blend has.")

    def __init__(self, library: Library) -> None:
        super().__init__()
        self.library, self.session = library, library.session
        self.blend = Blend(self.session)
        self._job = Job(self.session, background=False)
        self.param.watch(self._check_names, "names")

    def reader(self) -> Callable[[Source], Any]:
        """A function for a worker, from a picture to something with a `measure`."""
        raise NotImplementedError

    @property
    def particles(self) -> int:
        raise NotImplementedError

    @property
    def chosen(self) -> list[str]:
        return self.names.split(",")

    @property
    def shelf(self) -> list[Source]:
        """All that there is to choose from."""
        offered = [one for one in self.library.bundled if one.name in self.offered]
        return [*offered, *self.library.uploads]

    def start(self) -> None:
        """Begin to solve, once the view is opened."""
        self.param.watch(self._resolve, "names")
        self.library.param.watch(self._resolve, ["bundled", "uploads"])
        self._resolve()

    def choose(self, names: Sequence[str]) -> None:
        self.names = ",".join(names)

    def toggle(self, name: str) -> None:
        """Leave a chosen picture out, or bring another in, in place of the first if need be."""
        names = [source.name for source in self.sources]
        if name not in names:
            self.choose([*names, name][-MOST:])
        elif len(names) > FEWEST:
            self.choose([other for other in names if other != name])
        else:
            self.session.notify("A barycenter needs two pictures. Add another, then remove this.")

    def upload(self, files: list[tuple[str, bytes]]) -> None:
        """Several pictures replace the chosen ones, and a single one joins them."""

        def use(added: list[Source]) -> None:
            names = [source.name for source in added]
            if not set(names) <= set(self.chosen):
                self.choose(names[:MOST] if len(names) > 1 else [*self.chosen, *names][-MOST:])

        self.library.add(files, use)

    def remove_uploads(self) -> None:
        """Remove the uploads that are not chosen, or all of them if each one is."""
        names = [one.name for one in self.library.uploads]
        self.library.remove([name for name in names if name not in self.chosen] or names)
        self.choose([source.name for source in self.sources])

    def reload(self, *_: object) -> None:
        """Turn the `sources` into measures, and blend those."""
        if sources := self.sources:
            self.blend.clear()
            read = self.reader()
            self._job.start(
                lambda _: [read(source) for source in sources],
                self._load,
                on_error=partial(setattr, self.blend.job, "error"),
            )

    def _load(self, inputs: list[Any]) -> None:
        self.inputs = inputs
        measures: list[bf.Measure] = [one.measure for one in inputs]
        self.blend.load(measures, self.particles)

    def _check_names(self, _: object) -> None:
        names = self.chosen
        if not FEWEST <= len(set(names)) == len(names) <= MOST:
            raise InputError("expected two to four different pictures")
        if not all(name in self.offered or UPLOAD_NAME.fullmatch(name) for name in names):
            raise InputError(f"expected pictures out of {', '.join(self.offered)}")

    def _resolve(self, *_: object) -> None:
        if not self.library.bundled:
            return
        known = {source.name: source for source in self.shelf}
        spare = (source for name, source in known.items() if name not in self.chosen)
        sources = [known.get(name) or next(spare) for name in self.chosen]
        self.missing = len(set(self.chosen) - set(known))
        if sources != self.sources:
            self.sources = sources
            self.reload()
