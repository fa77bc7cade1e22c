"""One iteration in four narrated phases, drawn from the frame's real plans."""

from dataclasses import replace

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

from baryflow.checks import Floats
from baryflow_app.canvas.layers import Layer, Points, Segments
from baryflow_app.flow.clouds import particle_radii
from baryflow_app.flow.display import Display
from baryflow_app.flow.model import FlowModel
from baryflow_app.flow.playback import PHASES
from baryflow_app.flow.solver import Frame

# More inputs than this would bury the picture in lines, unless one particle is followed alone.
_MAX_INPUTS = 4
_MAX_SHIPMENTS = 3000

_STORY = {
    "plans": (
        "Plans",
        "For each input, find the cheapest way to ship the particles’ mass onto its points. "
        "Every line is a shipment in that exact plan.",
        "Γ<sub>n</sub> = argmin Σ<sub>ij</sub> Γ<sub>ij</sub> "
        "‖<i>z</i><sub>i</sub> − <i>x</i><sub>nj</sub>‖²",
    ),
    "targets": (
        "Targets",
        "A particle’s mass may be split. Its target in an input is the centre of the points "
        "that it ships to.",
        "<i>T</i><sub>n</sub>(<i>z</i><sub>i</sub>) = Σ<sub>j</sub> Γ<sub>n,ij</sub> "
        "<i>x</i><sub>nj</sub> / <i>v</i><sub>i</sub>",
    ),
    "velocity": (
        "Velocity",
        "The inputs pull in different directions. The arrow points to the weighted average of "
        "the targets.",
        "<i>V</i><sub>i</sub> = Σ<sub>n</sub> π<sub>n</sub> "
        "<i>T</i><sub>n</sub>(<i>z</i><sub>i</sub>) − <i>z</i><sub>i</sub>",
    ),
    "move": (
        "Move",
        "Each particle moves along its arrow, all the way when η = ½. The objective falls, and "
        "the plans must be found again.",
        "<i>z</i><sub>i</sub> ← <i>z</i><sub>i</sub> + 2η <i>V</i><sub>i</sub>",
    ),
}
# In place of a move, once the flow has stopped and the masses are free.
_REWEIGHING = (
    "The flow had stopped, so this step changes the masses too: particles trade mass, split or "
    "merge. It is kept only if the objective falls.",
    "<i>v</i><sub>i</sub> ≥ 0, Σ<sub>i</sub> <i>v</i><sub>i</sub> = 1",
)
# With momentum the move does not end on the arrow.
_HURRYING = (
    "Each particle moves along its arrow, and momentum carries it further the way it was going. "
    "If that would raise the objective, the momentum is dropped.",
    "<i>z</i><sub>i</sub> ← <i>z</i><sub>i</sub> + 2η <i>V</i><sub>i</sub> + momentum",
)


def _followed(flow: FlowModel, display: Display) -> bool:
    return 0 <= display.followed < len(flow.frame.tracks)


def _drawn_inputs(flow: FlowModel, display: Display) -> tuple[list[int], int]:
    """The positions of the measures whose plans are drawn, and how many have any weight."""
    active = np.flatnonzero(flow.frame.leg.weights)
    count = len(active) if _followed(flow, display) else min(len(active), _MAX_INPUTS)
    return active[np.linspace(0, len(active) - 1, count).astype(int)].tolist(), len(active)


def _shipments(frame: Frame, position: int, chosen: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """Where the mass of these consecutive particles leaves and arrives in one input's plan."""
    assert frame.state is not None
    plan = frame.state.plans[position]
    offsets = plan.indptr[chosen[0] : chosen[-1] + 2]
    starts = frame.points[np.repeat(chosen, np.diff(offsets))]
    ends = frame.leg.measures[position].points[plan.indices[offsets[0] : offsets[-1]]]
    stride = 1 + len(starts) // _MAX_SHIPMENTS
    return starts[::stride], ends[::stride]


def narration(flow: FlowModel, display: Display) -> Markup:
    """The phases, the current one's sentence and formula; or what a followed particle shows."""
    if flow.frame is None:
        return Markup()
    if not flow.playback.slow:
        return Markup(
            "Following one particle. Lines show where its mass goes in each input, dots are its "
            "targets, and the arrow ends at their average. Click elsewhere to let go."
            * _followed(flow, display)
        )
    phase = flow.playback.phase
    steps = "".join(
        f"<li{' aria-current=step' * (name == phase)}>{count}. {_STORY[name][0]}</li>"
        for count, name in enumerate(PHASES, 1)
    )
    _, sentence, formula = _STORY[phase]
    drawn, active = _drawn_inputs(flow, display)
    if phase == "move" and flow.frame.reweighed:
        sentence, formula = _REWEIGHING
    elif phase == "move" and flow.frame.leg.accelerate:
        sentence, formula = _HURRYING
    elif phase in ("plans", "targets") and len(drawn) < active:
        sentence += f" Drawn for {len(drawn)} of {active} inputs"
        sentence += '<span class="live">; click a particle to see all</span>.'
    elif phase == "plans" and not _followed(flow, display):
        sentence += '<span class="live"> Click a particle to follow it.</span>'
    elif phase == "velocity" and flow.median:
        sentence += " For the median, each weight is divided by its input’s distance."
    if phase == "plans" and flow.frame.trim:
        sentence += " The faded points would cost most, and are left out."
    if flow.frame.space != "flat":
        sentence += " Here every difference stands for the way along an arc."
    return Markup(
        f'<ol class="phases">{steps}</ol><div class="narration"><span>{sentence}</span>'
        f'<span class="formula">{formula}</span></div>'
    )


def phase_layers(flow: FlowModel, display: Display) -> list[Layer]:
    """The current phase for all particles or the followed one. At normal speed, all at once."""
    frame, playback, project = flow.frame, flow.playback, display.project
    alone = _followed(flow, display)
    chosen = frame.tracks[[display.followed]] if alone else np.arange(len(frame.points))
    phases = {playback.phase} if playback.slow else set(PHASES[:3])
    xy = project(frame.points[chosen])
    layers: list[Layer] = []
    if alone:
        radius = np.max(particle_radii(frame.masses[chosen], len(frame.tracks)), initial=7)
        layers.append(Points(xy, "accent", float(radius), outline=True, depth=13))
    width = 2.2 if alone else 1.2
    if "move" in phases:
        before = flow.frames[max(playback.index - 1, 0)]
        if before.tracks is frame.tracks:
            starts, tips = before.points[chosen], before.tips[chosen]
            arrows = Segments(project(starts), project(tips), "ink", width, arrows=True, depth=9)
            layers.append(replace(arrows, opacity=0.45))
        return layers
    if "velocity" in phases:
        tips = project(frame.tips[chosen])
        layers.append(Segments(xy, tips, "ink", width, arrows=True, depth=12))
    colors = [source.color for source in flow.inputs for _ in source.measures]
    if frame.state is None or len(colors) != len(frame.leg.measures):
        return layers
    drawn = _drawn_inputs(flow, display)[0]
    opacity = float(np.clip(4.5 / np.sqrt(len(chosen) * len(drawn)), 0.14, 0.9))
    thread = 1.8 if len(chosen) * len(drawn) < 10 else 1
    for color in dict.fromkeys(colors[at] for at in drawn):
        members = [at for at in drawn if colors[at] == color]
        if "plans" in phases:
            shipments = [_shipments(frame, at, chosen) for at in members]
            starts, ends = (project(np.vstack(places)) for places in zip(*shipments, strict=True))
            layers.append(Segments(starts, ends, color, opacity=opacity, depth=6))
            layers.append(Points(ends, color, 1.8, depth=6))
        if "targets" in phases or (alone and "velocity" in phases):
            targets = project(np.vstack([frame.state.targets[at][chosen] for at in members]))
            if playback.slow:
                starts = np.tile(xy, (len(members), 1))
                layers.append(Segments(starts, targets, color, thread, opacity=opacity, depth=6))
            radius = 5.5 if len(targets) < 10 else 2.8
            layers.append(Points(targets, color, radius, outline=True, depth=11))
    return layers
