import base64
import gzip
import json
from dataclasses import replace

import numpy as np
import pytest

import baryflow as bf
from baryflow_app.canvas.layers import Points
from baryflow_app.canvas.stage import Stage
from baryflow_app.handout import document, download
from baryflow_app.handout.recording import record
from baryflow_app.handout.sheet import Parts, Sheet
from baryflow_app.pages.lessons.setups import set_up
from baryflow_app.pages.lessons.sheets import SHEETS
from baryflow_app.runtime.job import Job
from baryflow_app.toolkit.controls import button
from baryflow_app.toolkit.layout import card, row
from baryflow_app.toolkit.text import Text


def nodes(pool, numbers):
    for node in (pool[number] for number in numbers):
        yield node
        yield from nodes(pool, node["children"])


def drawn(pool, beat, name):
    stage = next(nodes(pool, pool[beat["places"]["stage"]]))
    layer = pool[stage["message"]["layers"][name][0]]
    return np.frombuffer(base64.b64decode(layer["xy"]), "<f4").reshape(-1, 2) + layer["origin"]


def played(sheet):
    recording = json.loads(gzip.decompress(record(sheet)))
    return recording["pool"], recording["cases"]


def sheet_of(show):
    return Sheet("new", "New", "It moves.", "More", "Case", "Pick.", ["a", "b"], 0, True, show)


def hopping(session, position):
    """A lesson that the handout has never heard of, moved by a job, a receipt and a timer."""
    stage, text = Stage("Hops", (0, 4, 0, 4)), Text("<start>")

    def land():
        stage.draw(dot=Points([(2, position)]))
        text.show("landed")

    def hop(place):
        stage.draw(dot=Points([place]), hold=2, then=lambda: session.call_later(600, land))

    Job(session).start(lambda _: (1, position), hop)
    return Parts([card("Why", text, row(button("Go", "Go.", print)))], [], [stage], [], [])


def test_a_recorded_flow_is_the_library_s_to_a_fraction_of_a_pixel():
    sheet = SHEETS["descent"]
    position = sheet.cases.index(0.2)
    pool, (beats,) = played(
        replace(sheet, cases=[0.2], show=lambda session, _: sheet.show(session, position))
    )
    setup = set_up("descent", 0.2)
    states = list(bf.flow(setup.measures, **setup.options))
    assert (beats[0]["iteration"], beats[-1]["iteration"]) == (0, states[-1].iteration)
    pixel = np.ptp(setup.bounds[:2]) / 2000
    for beat in beats:
        expected = states[beat["iteration"]].points
        np.testing.assert_allclose(drawn(pool, beat, "particles"), expected, atol=pixel)


def test_a_new_lesson_is_recorded_with_its_timing_and_without_its_controls():
    pool, cases = played(sheet_of(hopping))
    for position, beats in enumerate(cases):
        assert [beat["stay"] for beat in beats] == [602, 0]
        assert [drawn(pool, beat, "dot").tolist() for beat in beats] == [
            [[1, position]],
            [[2, position]],
        ]
        texts = [list(nodes(pool, pool[beat["places"]["text"]])) for beat in beats]
        assert [pool[text["props"]]["html"] for _, text, _ in texts] == ["&lt;start&gt;", "landed"]
        assert pool[texts[0][-1]["props"]]["hidden"]


def test_a_lesson_that_fails_or_never_ends_is_an_error():
    def failing(session, position):
        Job(session).start(lambda _: bf.Measure([]), print)
        return hopping(session, position)

    def endless(session, _):
        def tick():
            session.call_later(1, tick)

        tick()
        return Parts([], [], [], [], [])

    with pytest.raises(RuntimeError, match="point"):
        record(sheet_of(failing))
    with pytest.raises(RuntimeError, match="'new' does not end"):
        record(sheet_of(endless))


def test_a_handout_keeps_to_its_size_and_its_text_stays_text():
    sheet = replace(sheet_of(hopping), title="</script><b>")
    assert document.handout_html([sheet], [record(sheet)]).count(b"</script>") == 1
    with pytest.raises(bf.InputError, match="Choose fewer lessons"):
        document.handout_html([sheet], [bytes(document.MOST_BYTES)])


class Downloads(list):
    def post(self, _, message=None, **__):
        if message:
            self.append(base64.b64decode(message["save"]["data"]))


def test_visitors_share_one_recording_and_one_may_cancel(session):
    shown = []
    sheet = sheet_of(lambda own, position: shown.append(position) or hopping(own, position))
    visitors = [download.handout_download(session, [sheet]).objects for _ in range(3)]
    saved = Downloads()
    for save, _ in visitors:
        save.surface = saved
        save.receive({})
    visitors[0][1].receive({})
    session.run_until(lambda: not any(bar.props["running"] for _, bar in visitors))
    assert shown == [0, 1]
    assert saved == [document.handout_html([sheet], [record(sheet)])] * 2


def test_a_recording_that_nobody_waits_for_stops(monkeypatch):
    monkeypatch.setattr(download, "_ABANDONED_SECONDS", -1)
    press = download._Press([sheet_of(hopping)])
    assert isinstance(press.ask().exception(60), bf.errors.CancelledError) and press.done == 1
    monkeypatch.undo()
    assert press.ask().result(60).startswith(b"<!doctype html>")
