"""A backup, against a tab whose storage is a dictionary."""

import base64

from baryflow import InputError
from baryflow_app.runtime.backup import Backup


class Tab:
    def __init__(self, session, content=b""):
        self.session, self.content, self.writes, self.full = session, content, [], False

    def connect(self):
        self.session.storage.connect(lambda ask: self.session.call(lambda: self.answer(ask)))

    def answer(self, request):
        if "write" in request and not self.full:
            self.content = base64.b64decode(request["content"])
            self.writes.append(self.content)
        text = base64.b64encode(self.content).decode()
        answer = {"content": text, "outdated": False, "stored": not self.full}
        self.session.storage.receive({"ticket": request["ticket"], **answer})


def test_the_old_copy_is_read_before_the_last_of_many_saves_replaces_it(session):
    tab, restored = Tab(session, b"old"), []
    backup = Backup(session, "notes", "Your notes", bytes.upper, restored.append)
    for text in (b"first", b"second", b"last"):
        backup.save(lambda text=text: text)
    tab.connect()
    session.run_until(lambda: not session.storage.at_risk)
    assert (restored, tab.writes) == ([b"OLD"], [b"last"])


def test_a_full_tab_is_announced_once_and_stays_at_risk_until_a_copy_fits(session):
    tab = Tab(session)
    tab.full = True
    tab.connect()
    backup = Backup(session, "notes", "Your notes", bytes, print)
    backup.save(lambda: b"large")
    session.run_until(lambda: backup.refused)
    assert session.storage.at_risk == {"notes"}
    tab.full = False
    backup.save(lambda: b"small")
    session.run_until(lambda: not session.storage.at_risk)
    assert not backup.refused and tab.content == b"small"
    assert ["cannot be kept" in text for _, text in session.notices] == [True]


def test_a_damaged_copy_is_reported_and_saving_goes_on(session):
    def refuse(_):
        raise InputError("it is damaged")

    tab = Tab(session, b"???")
    tab.connect()
    Backup(session, "notes", "Your notes", refuse, print).save(lambda: b"new")
    session.run_until(lambda: tab.content == b"new")
    assert session.notices[0][1] == "Your notes could not be restored: it is damaged"
