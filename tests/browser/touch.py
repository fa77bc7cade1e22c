"""Fingers on a tab's screen."""

import numpy as np


def touch_screen(tab):
    """Returns swipe(*fingers), each finger a (start, end) of places."""
    device = tab.page.context.new_cdp_session(tab.page)
    device.send("Emulation.setTouchEmulationEnabled", {"enabled": True, "maxTouchPoints": 2})

    def swipe(*fingers):
        for step, places in enumerate(np.linspace(*np.swapaxes(fingers, 0, 1), 6).tolist()):
            points = [{"id": at, "x": x, "y": y} for at, (x, y) in enumerate(places)]
            kind = "touchMove" if step else "touchStart"
            device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    return swipe
