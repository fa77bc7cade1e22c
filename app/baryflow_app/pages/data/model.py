"""The state of the Your data page: a visitor's inputs, kept in step with their flow."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param
from param.parameterized import discard_events

from baryflow import InputError
from baryflow.checks import Floats
from baryflow.io import LimitError, ReadOptions, Suggestion
from baryflow_app.flow.display import Display
from baryflow_app.flow.inputs import Input
from baryflow_app.flow.model import METHODS, FlowModel
from baryflow_app.flow.projection import principal_plane
from baryflow_app.pages.data.collection import Collection
from baryflow_app.pages.data.data_file import DataFile, agreed
from baryflow_app.pages.data.viewpoint import Viewpoint
from baryflow_app.pages.data.workspace import SUFFIX, Workspace, read_workspace, write_workspace
from baryflow_app.runtime import url
from baryflow_app.runtime.backup import Backup
from baryflow_app.runtime.job import Job, Task
from baryflow_app.runtime.limits import APP_LIMITS, KEPT_BYTES, LONGEST_NAME
from baryflow_app.runtime.session import Session

FLOW_SETTINGS = ("support_size", "step", "start", "seed", "trim", *METHODS)
VIEW_SETTINGS = ("view", "x", "y", "yaw", "pitch")
# A workspace from before these existed was solved without them.
_LATER_SETTINGS = {"free_masses": False, "accelerate": False, "trim": 0}
_DISPLAY_SETTINGS = ("inputs", "trails", "arrows", "density", "bandwidth")
_UNDO_DEPTH = 20


class DataModel(param.Parameterized):
    """Every change makes a new `collection`, so one that fails leaves the old one and its run."""

    collection = param.Parameter(Collection(), instantiate=False)
    error = param.String(doc="Why the last upload or workspace was refused, or nothing.")
    titles = param.Tuple(("x", "y"), doc="What the stage's two axes show.")
    reframed = param.Event(doc="The inputs or the view are new, so the window should fit them.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.flow = FlowModel(session, support_size=200)
        self.flow.playback.playing = False
        self.display = Display()
        self.viewpoint = Viewpoint()
        self.job = Job(session, needs_kernel=False)
        self.plane = np.eye(2)
        self._saving = Job(session, needs_kernel=False)
        self._projecting = Job(session, background=False, needs_kernel=False)
        self._waiting: dict[str, DataFile] = {}
        self._past: deque[Collection] = deque(maxlen=_UNDO_DEPTH)
        self.viewpoint.param.watch(lambda *_: self.reframe(), ["view", "x", "y"])
        self.flow.param.watch(self._release_start, "frame")
        decode = partial(read_workspace, "the tab's copy")
        self.backup = Backup(session, "inputs", "Your inputs", decode, self._recover)
        self.param.watch(self._back_up, "collection")

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    def add_files(self, uploads: Sequence[tuple[str, bytes]]) -> None:
        """Read (name, content) pairs in the background. A workspace file is opened instead."""
        self.error = ""
        if any(name.lower().endswith(SUFFIX) for name, _ in uploads):
            if len(uploads) > 1:
                raise InputError("A workspace replaces all the inputs: open it on its own.")
            self.open_workspace(*uploads[0])
            return
        names = {name for name, _ in uploads}
        # A file that failed and comes again has been mended, so it takes the old one's place.
        kept = [f for f in self.collection.files if f.reading or f.name not in names]
        files = [DataFile(name, content) for name, content in uploads]
        held = [*kept, *self._unread(), *files]
        if len(held) > APP_LIMITS.measures:
            raise LimitError(f"Over the limit of {APP_LIMITS.measures} files: remove some first.")
        if sum(len(file.content) for file in held) > KEPT_BYTES:
            raise LimitError(
                f"The files together are over the limit of {KEPT_BYTES // 10**6} MB: "
                "remove some first."
            )
        self.collection = replace(self.collection, files=tuple(kept))
        self._read(files)

    def correct(self, keys: Sequence[str], options: ReadOptions, match: str = "name") -> None:
        """Read these files again with other options."""
        files = [file for file in self.collection.files if file.key in keys]
        self._read([file.corrected(options, match) for file in files])

    def correct_all_like(self, model: DataFile) -> None:
        """Read every file again, with those of `model`'s options that apply to it."""
        self._read([file.like(model) for file in self.collection.files])

    def fitting(self, suggestion: Suggestion) -> list[DataFile]:
        """The files that a suggestion fits, as they would be with it."""
        versions = ((file, file.version_of(suggestion)) for file in self.collection.files)
        return [file.taking(version) for file, version in versions if version]

    def take(self, suggestion: Suggestion, file: DataFile | None = None) -> None:
        """Read `file` as suggested, or all files that it fits.

        If the one file would then differ from those in dimension or space, they follow it.
        """
        together = self.fitting(suggestion)
        if file is None:
            self._read(together)
        else:
            self._read([file.taking(suggestion)], together if len(together) > 1 else ())

    def rename(self, key: str, name: str) -> None:
        self.change(self.collection.with_changed(key, name=name.strip()[:LONGEST_NAME] or "Input"))

    def weigh(self, key: str, weight: float) -> None:
        self.collection = self.collection.with_changed(key, weight=weight)
        self.flow.weights = tuple(entry.weight for entry in self.collection.entries)

    def remove(self, key: str) -> None:
        """Remove the input, or the file, that has this key."""
        self._waiting.pop(key, None)
        self.change(self.collection.without(key))

    def undo(self) -> None:
        if self._past:
            now, before = self.collection, self._past.pop()
            strangers = not {e.key for e in now.entries} & {e.key for e in before.entries}
            self.change(before, undoable=False, afresh=strangers)

    def change(self, new: Collection, *, undoable: bool = True, afresh: bool = False) -> None:
        """Show `new`. The particles go on from where they are, unless it is to start `afresh`."""
        old = self.collection
        if new.entries == old.entries:
            self.collection = new
            return
        if undoable:
            self._remember(old)
        afresh = afresh or (new.dimension, new.space) != (old.dimension, old.space)
        inputs = [Input(entry.name, (entry.measure,), entry.color) for entry in new.entries]
        weights = tuple(entry.weight for entry in new.entries)
        if afresh:
            # Emptied first, so that no view projects the old inputs onto the new plane.
            self.flow.inputs = []
        self.collection = new
        if afresh or not (old.entries and new.entries):
            self.flow.playback.playing = bool(new.entries)
        if afresh:
            self._project()
            self.display.followed = -1
            self.flow.param.update(inputs=inputs, weights=weights)
            self.param.trigger("reframed")
        else:
            self.flow.steer_inputs(inputs, weights)
            # A file that undo brings back may lie anywhere, unlike what is drawn in the window.
            if new.columns != old.columns or set(new.files) - set(old.files):
                self.reframe()

    def save_workspace(self, deliver: Callable[[str, bytes], object]) -> None:
        """Pass the name and the content of a workspace file to `deliver`, once it is made."""
        if not self.collection.entries:
            raise InputError("There are no inputs to save yet.")
        frame = self.flow.frame
        settings = {key: getattr(*place) for key, place in self._settings().items()}
        workspace, space = Workspace(self.collection, settings), self.collection.space
        if frame and (frame.points.shape[1], frame.geometry) == (self.collection.dimension, space):
            masses = frame.masses if self.flow.free_masses and self.flow.can_search else None
            workspace = replace(workspace, particles=frame.points, particle_masses=masses)
        self._saving.start(
            lambda _: write_workspace(workspace),
            lambda content: deliver(f"workspace{SUFFIX}", content),
        )

    def open_workspace(self, name: str, content: bytes) -> None:
        self.error = ""
        self._waiting.clear()
        self.job.start(lambda _: read_workspace(name, content), self._restore, on_error=self.refuse)

    def forget(self) -> None:
        """Remove the inputs, and all that the tab has kept. Only undo still holds them."""
        self.job.cancel()
        self.change(Collection(), afresh=True)
        self.flow.session.storage.clear()

    def reframe(self) -> None:
        """Fit the view to the inputs as they are now."""
        self._project()
        self.param.trigger("reframed")

    def refuse(self, message: str) -> None:
        self.error = message

    def _unread(self) -> list[DataFile]:
        listed = {file.key for file in self.collection.files}
        waiting = self._waiting.values() if self.job.running else ()
        return [file for file in waiting if file.key not in listed]

    def _read(self, files: Sequence[DataFile], otherwise: Sequence[DataFile] = ()) -> None:
        # A new job supersedes the running one, so it takes over that one's files too.
        earlier = self._waiting if self.job.running else {}
        self._waiting = earlier | {file.key: file for file in files}
        batch = list(self._waiting.values())

        def work(task: Task) -> list[DataFile]:
            done: list[DataFile] = []
            values = 0
            for file in batch:
                task.progress(len(done), len(batch), f"Reading {file.name}")
                # Small archives can unpack to a great deal, so stop before they add up.
                APP_LIMITS.check("cells", values)
                done.append(file := file.read())
                if file.reading and not file.error:
                    values += file.reading.point_count * file.reading.dimension
            return agreed(done)

        self.job.start(work, partial(self._accept, otherwise), on_error=self.refuse)

    def _accept(self, otherwise: Sequence[DataFile], files: list[DataFile]) -> None:
        wanted = [file for file in files if file.key in self._waiting]
        self._waiting = {}
        new = self.collection.with_files(wanted)
        firsts = [file.reading.measures[0] for file in wanted if file.reading and not file.error]
        spaces = {(measure.dimension, measure.geometry) for measure in firsts}
        if otherwise and spaces - {(new.dimension, new.space)}:
            listed = {file.key for file in self.collection.files}
            self._read([*wanted, *(file for file in otherwise if file.key in listed)])
        else:
            self.change(new, afresh=True)

    def _remember(self, collection: Collection) -> None:
        self._past.append(collection)
        while len(self._past) > 1 and _bytes_held(self._past) > KEPT_BYTES:
            self._past.popleft()

    def _project(self) -> None:
        if self.collection.entries and self.collection.dimension > 1:
            self.viewpoint.offer(self.collection.columns)
        self._projecting.cancel()
        if self.viewpoint.is_slow(self.collection):
            # The first two columns stand in until the worker has the plane.
            self._show_plane(np.eye(self.collection.dimension, 2), self.collection.columns[:2])
            measures = [entry.measure for entry in self.collection.entries]
            self._projecting.start(lambda _: principal_plane(measures), self._receive_plane)
        else:
            self._show_plane(*self.viewpoint.plane(self.collection))

    def _receive_plane(self, found: tuple[Floats, tuple[str, str]]) -> None:
        self._show_plane(*found)
        self.param.trigger("reframed")

    def _show_plane(self, plane: Floats, titles: tuple[str, ...]) -> None:
        self.plane, self.titles = plane, titles
        self.display.param.update(
            projection=(lambda points: points @ plane) if len(plane) > 2 else None,
            room=self.viewpoint.room(self.collection),
        )

    def _settings(self) -> dict[str, tuple[param.Parameterized, str]]:
        globe = self.collection.space.name == "sphere"
        owners = (
            (self.flow, FLOW_SETTINGS),
            (self.display, _DISPLAY_SETTINGS),
            (self.viewpoint, VIEW_SETTINGS if self.collection.dimension > 2 or globe else ()),
        )
        return {
            "m" if name == "support_size" else name: (owner, name)
            for owner, names in owners
            for name in names
        }

    def _restore(self, workspace: Workspace) -> None:
        self.change(workspace.collection, afresh=True)
        settings = _LATER_SETTINGS | workspace.settings
        for key, (owner, name) in self._settings().items():
            if key in settings:
                try:
                    value: Any = url.parse(owner.param[name], url.write(settings[key]))
                    setattr(owner, name, value)
                except InputError as error:
                    self.flow.session.notify(f"Ignored {key} in the workspace: {error}.")
        particles, flow = workspace.particles, self.flow
        fewest = 1 if flow.free_masses and flow.can_search else flow.support_size
        if particles is not None and fewest <= len(particles) <= flow.support_size:
            flow.param.update(start_points=particles, start_masses=workspace.particle_masses)

    def _back_up(self, _: object) -> None:
        # The settings are in the URL, and the particles follow from them.
        kept = Workspace(self.collection, {})
        self.backup.save(lambda: write_workspace(kept) if kept.collection.entries else b"")

    def _recover(self, workspace: Workspace) -> None:
        self.change(workspace.collection, undoable=bool(self.collection.entries), afresh=True)

    def _release_start(self, event: param.parameterized.Event) -> None:
        """Saved particles serve once; after that, starting again uses the chosen start."""
        if event.new is not None and event.new.leg.init is self.flow.start_points:
            with discard_events(self.flow):
                self.flow.start_points = self.flow.start_masses = None


def _bytes_held(collections: Sequence[Collection]) -> int:
    """What these collections keep alive, counting once whatever they share."""
    sizes = {id(f.content): len(f.content) for c in collections for f in c.files}
    sizes |= {id(e.measure): e.measure.points.nbytes for c in collections for e in c.entries}
    return sum(sizes.values())
