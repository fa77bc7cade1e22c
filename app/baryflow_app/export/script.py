"""A Python script that repeats a run up to one of its frames."""

import base64
import io
from collections.abc import Sequence
from itertools import groupby, islice, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

import baryflow as bf
from baryflow_app.flow.solver import Frame, Leg
from baryflow_app.runtime.job import Task

Journal = Sequence[tuple[Leg, int]]

# See `Leg.inputs`.
_REBUILDING = "measures = [bf.Measure(mu.points, mu.masses) for mu in measures]"


def python_script(task: Task, frame: Frame, loading: str | None = None) -> str:
    """A script whose `result` has the particles of `frame`.

    `loading` is code that defines `measures`. Without it the script carries the points.
    """
    writer = _Writer(frame.leg.measures)
    lines = [loading or f"measures = {writer.embed_measures(frame.leg.measures)}", ""]
    if loading and frame.leg.free_masses and any(np.ptp(mu.masses) for mu in frame.leg.measures):
        lines.insert(1, _REBUILDING)
    journal = frame.journal
    if len(journal) > 1 and not _last_leg_suffices(task, frame):
        lines.append("# Ties between plans and the draws of a search depend on what came before,")
        lines.append("# so every change made during the run is replayed.")
    else:
        journal = journal[-1:]
        if not isinstance(frame.leg.init, str):
            lines.append("# The run goes on from where its particles were at the last change.")
    lines += writer.solve(journal, to_the_end=frame.stop_reason is not None)
    held = "result.points, with result.masses" if frame.leg.free_masses else "result.points"
    lines += [f"print(result)  # The particles are {held}.", ""]

    standard = ["from itertools import islice"] if writer.slices else []
    packages = ["import baryflow as bf"]
    if writer.arrays:
        standard[:0] = ["import base64", "import io"]
        packages.append("import numpy as np")
        np.savez_compressed(packed := io.BytesIO(), allow_pickle=False, **writer.arrays)
        text = base64.b64encode(packed.getvalue()).decode()
        lines.insert(0, f'data = np.load(io.BytesIO(base64.b64decode("{text}")))')
    return "\n\n".join("\n".join(block) for block in (standard, packages, lines) if block)


def _last_leg_suffices(task: Task, frame: Frame) -> bool:
    """Whether the last leg, solved from cold, reaches `frame` up to rounding."""
    leg, count = frame.journal[-1]
    run = bf.flow(leg.inputs, **leg.options, n_jobs=1)
    task.on_cancel(run.cancel)
    for state in islice(run, None if frame.stop_reason else count):
        points, masses = state.points, state.masses
    return (
        points.shape == frame.points.shape
        and np.abs(points - frame.points).max() <= 1e-12 * np.ptp(frame.points, axis=0).max()
        and np.abs(masses - frame.masses).max() <= 1e-12
    )


class _Writer:
    """Spells a run as code, and gathers the arrays that the code finds in `data`."""

    def __init__(self, measures: tuple[bf.Measure, ...]) -> None:
        self.arrays: dict[str, NDArray] = {}
        self.slices = False
        self._measures = measures

    def solve(self, journal: Journal, *, to_the_end: bool) -> list[str]:
        first = journal[0][0]
        given = first.options | {"init": first}
        options = {
            k: value for k, value in given.items() if value is not False and value is not None
        }
        if isinstance(first.start, np.ndarray):
            del options["support_size"]
        inputs = self._name(first.measures)
        if len(journal) == 1 and to_the_end:
            return [f"result = bf.{options.pop('towards')}({inputs}, {self._keywords(options)})"]
        self.slices = True
        lines = [f"run = bf.flow({inputs}, {self._keywords(options)})"]
        for (before, count), (leg, _) in pairwise(journal):
            change = self._keywords({"weights": leg.weights, "step": leg.step, "points": leg})
            if leg.measures != before.measures:
                change += f", measures={self._name(leg.measures)}"
            lines += [f"list(islice(run, {count}))", f"run.steer({change})"]
        return [*lines, f"*_, result = islice(run, {journal[-1][1]})"]

    def embed_measures(self, measures: Sequence[bf.Measure]) -> str:
        splits = self._embed("splits", np.cumsum([len(measure) for measure in measures])[:-1])
        points = self._embed("points", np.concatenate([measure.points for measure in measures]))
        space = self._keywords(measures[0].geometry.keywords)
        if not (space or any(np.ptp(measure.masses) for measure in measures)):
            return f"np.split({points}, {splits})"
        masses = self._embed("masses", np.concatenate([measure.masses for measure in measures]))
        parts = f"np.split({points}, {splits}), np.split({masses}, {splits})"
        if space:
            return f"[bf.Measure(*parts, {space}) for parts in zip({parts})]"
        return f"list(map(bf.Measure, {parts}))"

    def _name(self, measures: tuple[bf.Measure, ...]) -> str:
        return "measures" if measures == self._measures else self.embed_measures(measures)

    def _embed(self, kind: str, array: NDArray) -> str:
        name = f"{kind}{sum(name.startswith(kind) for name in self.arrays) or ''}"
        self.arrays[name] = array
        return f'data["{name}"]'

    def _keywords(self, options: dict[str, Any]) -> str:
        return ", ".join(f"{name}={self._literal(value)}" for name, value in options.items())

    def _start(self, leg: Leg) -> str:
        if isinstance(leg.init, str):
            return self._literal(leg.init)
        arrays = [self._embed("start", leg.init)]
        if not leg.free_masses:
            return arrays[0]
        if leg.init_masses is not None:
            arrays.append(self._embed("shares", leg.init_masses))
        return f"bf.Measure({', '.join(arrays)})"

    def _literal(self, value: Any) -> str:
        if isinstance(value, Leg):
            return self._start(value)
        if isinstance(value, tuple):
            runs = [(float(weight), len(list(same))) for weight, same in groupby(value)]
            if len(value) > 4 * len(runs):
                return " + ".join(f"[{weight!r}] * {count}" for weight, count in runs)
            return repr([float(weight) for weight in value])
        return f'"{value}"' if isinstance(value, str) else str(value)
