"""What crosses the wire between elements and the browser."""

import base64
import gc
import json
import weakref

import param
import pytest
from markupsafe import Markup

from baryflow_app.canvas.layers import Points
from baryflow_app.canvas.stage import Stage
from baryflow_app.pages import PAGES
from baryflow_app.server.shell import Shell
from baryflow_app.toolkit.controls import button, slider
from baryflow_app.toolkit.layout import column
from baryflow_app.toolkit.surface import Surface
from baryflow_app.toolkit.text import Text, legend, stats, table
from baryflow_app.toolkit.upload import Upload


class Wire(Surface):
    """A surface whose browser is a list."""

    def __init__(self, session, root):
        super().__init__(session, root)
        self.sent = []
        self.hear(None, None)

    def _send_msg(self, text):
        serial, changes = json.loads(text)
        assert serial == len(self.sent)
        self.sent.append(changes)

    def hear(self, key, message):
        self._handle_msg(json.dumps([key, message]))
        self._session.drain()


def test_changes_of_one_turn_travel_together_and_only_what_differs(session):
    first, second = Text("a"), Text("b")
    wire = Wire(session, column(first, second))
    first.show("c")
    second.show("b")
    second.visible = False
    session.drain()
    changes = [{"key": 1, "props": {"html": "c"}}, {"key": 2, "props": {"hidden": True}}]
    assert wire.sent[1:] == [changes]


def test_a_stage_comes_with_its_layers_each_time_that_it_is_shown(session):
    stage = Stage("Dots")
    stage.draw(dots=Points([(0, 0)]))
    box = column(stage)
    wire = Wire(session, box)
    for objects in ([], [stage]):
        box.objects = objects
        session.drain()
    for changes in (wire.sent[0], wire.sent[2]):
        assert list(changes[-1]["message"]["layers"]) == ["dots"]


def test_children_that_stay_are_kept_and_those_that_leave_fall_silent(session):
    pressed = []
    stays, leaves = Text("stays"), button("Go", "Goes.", lambda: pressed.append(1))
    box = column(stays, column(leaves))
    wire = Wire(session, box)
    box.objects = [Text("new"), stays]
    leaves.update(disabled=True)
    wire.hear(3, {})
    *removals, replacement = wire.sent[1]
    assert removals == [{"key": 3, "remove": True}, {"key": 2, "remove": True}]
    assert [child.get("kind") for child in replacement["children"]] == ["text", None]
    assert pressed == []


def test_a_value_out_of_range_is_refused_with_a_notice(session):
    class Model(param.Parameterized):
        size = param.Integer(5, bounds=(1, 9), doc="How many.")

    model = Model()
    wire = Wire(session, slider(model.param.size))
    wire.hear(0, {"value": 10**9})
    assert model.size == 5 and "at most 9" in session.notices[0][1]
    wire.hear(0, {"value": 7})
    assert model.size == 7


def test_only_the_latest_frame_being_drawn_asks_for_the_next(session):
    stage, asked = Stage("Picture"), []
    wire = Wire(session, stage)
    stage.draw(dots=Points([(0, 0)]), then=lambda: asked.append("old"))
    stage.draw(dots=Points([(1, 1)]), then=lambda: asked.append("new"))
    for serial in (1, 2, 2):
        wire.hear(0, {"drawn": serial})
        assert asked == ["new"] * (serial - 1)


def test_strings_are_escaped_everywhere():
    name = "<img src=x onerror=alert(1)>"
    contents = [name, table([name], [[name]]), stats({name: name}), legend([(name, "ink")])]
    for content in [*contents, Markup("<b>{}</b>").format(name)]:
        html = Text(content).props["html"]
        assert "<img" not in html and "&lt;img" in html


@pytest.mark.parametrize(("announced", "pieces"), [(11, 0), (1, 2)])
def test_an_upload_is_refused_on_its_announced_or_its_real_size(announced, pieces):
    files, errors = [], []
    upload = Upload("Add", "Adds.", files.extend, errors.append, max_bytes=10)
    piece = {"position": 0, "piece": base64.b64encode(b"123456").decode()}
    for message in [{"files": [{"name": "big.csv", "size": announced}]}, *[piece] * pieces]:
        upload.receive(message)
    assert len(errors) == 1 and "big.csv" in errors[0] and "limit" in errors[0]
    for message in ({"files": [{"name": "a.csv", "size": 6}]}, piece, {"finished": True}):
        upload.receive(message)
    assert files == [("a.csv", b"123456")]


def test_the_link_follows_the_page_on_show_and_pages_keep_their_settings(session):
    shell = Shell(session, {"preset": "pair", "m": "9", "theme": "dark", "page": "nowhere"})
    assert shell.element.props["query"] == "theme=dark&preset=pair&m=9"
    assert "page=nowhere" in session.notices[0][1]
    shell.page = PAGES[-1].name
    assert shell.element.props["query"] == f"page={PAGES[-1].name}&theme=dark"
    shell.page = "flow"
    assert shell.element.props["query"] == "theme=dark&preset=pair&m=9"


def test_a_visit_that_closes_mid_run_is_freed(session):
    visitor = type(session)()
    shell = Shell(visitor, {"preset": "trio"})
    visitor.drain()
    assert visitor.tasks
    visitor.close()
    alive = weakref.ref(visitor)
    del visitor, shell

    def freed():
        gc.collect()
        return alive() is None

    session.run_until(freed)
