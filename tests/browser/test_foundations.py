"""Every foundation, steered by mouse, by finger and by keyboard."""

import re

import numpy as np
from playwright.sync_api import expect

from baryflow_app.pages.lessons.catalog import FOUNDATIONS
from baryflow_app.pages.lessons.foundations.compare.model import Compare
from baryflow_app.pages.lessons.foundations.match.model import SOURCES, TARGETS
from baryflow_app.pages.lessons.foundations.prices.model import DEAREST, Prices
from baryflow_app.pages.lessons.foundations.split import model as split
from tests.browser.axe import serious_findings
from tests.browser.touch import touch_screen


def dual_gap(*prices):
    answer = Prices.solve(prices)
    return f"{answer.cost - answer.dual:.3f} below the cost"


# For each lesson: where a drag begins and ends on the stage, then the link and the status.
DRAGS = {
    "match": (SOURCES[0], TARGETS[2], "pairs=2,-1,", "1 of 6 paired"),
    "split": (split.SOURCES[0], split.SOURCES[0] - (0, 1.2), "sources=3,5,4", "uses 4 of"),
    "line": ((7.5, 27), (10.5, 27), "upper=2,6,10,7,3,1,0,5,5,5,5,0", "no crossings"),
    "compare": ((24, 14), (49, 14), "slide=35", "share no pixel"),
    "cost": ((3.5, 0), (4.5, 0), "shift=2", "162 different"),
    "prices": ((11.05, 1.2), (11.05, 7.2), f"prices=0,0,0,{DEAREST}", dual_gap(0, 0, 0, DEAREST)),
}
# The same for keys, pressed on a handle.
KEYS = {
    "match": ("Blue B", ["Enter", *["ArrowRight"] * 5, "Enter"], "pairs=2,0,", "2 of 6 paired"),
    "split": ("Mass of B", ["ArrowDown"], "sources=4,4,4", "uses 5 of"),
    "line": ("Lower bar 1", ["ArrowRight", "ArrowDown", "ArrowDown"], "lower=0,2,0", "crossings"),
    "compare": (
        "Orange digit",
        ["Home", "ArrowRight"],
        "slide=1",
        f"share {Compare.solve(1).overlap} pixels",
    ),
    "cost": ("Orange row, upper", ["ArrowLeft"] * 6, "shift=0.5", "one plan is best"),
    "prices": (
        "Price of D",
        ["ArrowLeft", "End"],
        f"prices=0,0,{DEAREST},",
        dual_gap(0, 0, DEAREST, DEAREST),
    ),
}


def handle(tab, name):
    return tab.page.get_by_role("group", name="Handles").get_by_label(name, exact=True)


def lessons(tab):
    """Go through the chapter, yielding each name with its stage's once the handles are there."""
    for name, lesson in FOUNDATIONS.items():
        expect(tab.page.get_by_role("heading", name=lesson.question)).to_be_visible()
        expect(handle(tab, KEYS[name][0])).to_be_visible()
        yield name, tab.page.locator(".handles [role=img]").get_attribute("aria-label")
        tab.button("Next lesson").click()


def expect_answer(tab, setting, status):
    expect(tab.page).to_have_url(re.compile(re.escape(setting)))
    expect(tab.page.locator(".status")).to_contain_text(status)


def test_the_mouse_and_the_keys_steer_every_foundation_and_axe_finds_nothing(visit):
    tab = visit("page=lessons&power=1")
    mouse = tab.page.mouse
    for name, stage in lessons(tab):
        start, end, *answer = DRAGS[name]
        mouse.move(*tab.locate(*start, stage))
        mouse.down()
        mouse.move(*tab.locate(*end, stage), steps=4)
        mouse.up()
        expect_answer(tab, *answer)
        label, keys, *answer = KEYS[name]
        handle(tab, label).focus()
        for key in keys:
            tab.page.keyboard.press(key)
        expect_answer(tab, *answer)
        if name == "split":
            for twin, route in (("Arrow C → Z: 4", "C → Z"), ("Cell A → X: 3", "A → X")):
                handle(tab, twin).hover()
                expect(tab.page.locator("mark")).to_have_text(route)
        elif name == "prices":
            tab.button("Let the solver").click()
            expect(tab.page.locator(".status")).to_contain_text("reached the cost")
        tab.button("Reveal").click()
        assert serious_findings(tab) == [], name


def test_a_finger_steers_every_foundation_with_its_stage_and_controls_in_view(visit):
    tab = visit("page=lessons&power=1", size=(360, 740))
    swipe = touch_screen(tab)

    def expect_both_in_view(stage):
        dock = tab.page.locator(".dock")
        expect(dock).to_be_in_viewport(ratio=1)
        expect(tab.stage(stage)).to_be_in_viewport(ratio=1)
        box = tab.stage(stage).bounding_box()
        assert box["y"] + box["height"] <= dock.bounding_box()["y"]

    for name, stage in lessons(tab):
        expect_both_in_view(stage)
        start, end, *answer = DRAGS[name]
        swipe(np.array([tab.locate(*place, stage) for place in (start, end)]))
        expect_answer(tab, *answer)
    expect(tab.slider("Weight of the square")).to_be_in_viewport(ratio=1)
    expect_both_in_view("Particle flow")
    tab.button("8. One step").click()
    expect(tab.button("Reveal")).to_be_in_viewport(ratio=1)
