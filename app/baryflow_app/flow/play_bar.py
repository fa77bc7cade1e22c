"""Reset, play, step, the iteration counter, the scrubber and the speed."""

from typing import Any

from baryflow_app.flow.model import FlowModel
from baryflow_app.toolkit.controls import select
from baryflow_app.toolkit.element import Element, follow


def play_bar(flow: FlowModel, *extras: Any) -> Element:
    """The bar above a stage; `extras` go at its right end."""
    playback = flow.playback
    actions = {
        "toggle": playback.toggle,
        "step": playback.step,
        "reset": playback.reset,
        "back": lambda: playback.seek(playback.index - 1),
    }

    def receive(message: dict[str, Any]) -> None:
        if message["action"] == "seek":
            playback.seek(int(message["index"]))
        else:
            actions[message["action"]]()

    def refresh() -> None:
        bar.update(
            state="replay" if playback.finished else "pause" if playback.playing else "play",
            index=playback.index,
            reached=playback.reached,
            iteration=flow.frame.iteration if flow.frame else 0,
        )

    bar = Element("play-bar", [select(playback.param.speed, labelled=False), *extras], receive)
    follow(refresh, flow.param.frame, playback.param.playing, playback.param.complete)
    return bar
