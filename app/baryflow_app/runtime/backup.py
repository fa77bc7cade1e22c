"""Keeps a copy of what a visitor brought or drew in their tab, and restores it from there."""

from collections.abc import Callable
from typing import Any

import param

from baryflow_app.runtime.job import Job
from baryflow_app.runtime.session import Session


class Backup(param.Parameterized):
    """One named copy, which is looked for at once. `what` names it in messages: "Your inputs".

    `decode(content)` runs on a worker and trusts nothing; `restore` gets its result.
    """

    refused = param.Boolean(doc="The browser would not take the latest copy.")

    def __init__(
        self,
        session: Session,
        name: str,
        what: str,
        decode: Callable[[bytes], Any],
        restore: Callable[[Any], object],
    ) -> None:
        super().__init__()
        self._session, self._name, self._what = session, name, what
        self._decode, self._restore = decode, restore
        self._job = Job(session, background=False, needs_kernel=False)
        self._encode: Callable[[], bytes] | None = None
        # One thing at a time, so that nothing overwrites a copy that has not been read yet.
        self._busy = True
        session.storage.read(name, self._open)

    def save(self, encode: Callable[[], bytes]) -> None:
        """Keep what `encode` returns on a worker. Of saves that pile up, only the last is made."""
        self._encode = encode
        self._session.storage.at_risk |= {self._name}
        if not self._busy:
            self._go_on()

    def _open(self, content: bytes, outdated: bool) -> None:
        if outdated:
            rest = "so these are from before" if content else "so they are gone"
            self._session.notify(f"{self._what} had grown too large for this tab to keep, {rest}.")
        if content:
            self._job.start(lambda _: self._decode(content), self._opened, on_error=self._unread)
        else:
            self._go_on()

    def _opened(self, value: Any) -> None:
        changed = self._encode is not None
        try:
            self._restore(value)
        finally:
            if not changed:  # The tab already has what restoring asked to save.
                self._encode = None
                self._session.storage.at_risk -= {self._name}
            self._go_on()

    def _unread(self, reason: str) -> None:
        self._session.notify(f"{self._what} could not be restored: {reason}")
        self._go_on()

    def _go_on(self) -> None:
        encode, self._encode = self._encode, None
        self._busy = encode is not None
        if encode is not None:
            self._job.start(
                lambda _: encode(),
                lambda content: self._session.storage.write(self._name, content, self._written),
                on_error=lambda _: self._written(False),
            )

    def _written(self, stored: bool) -> None:
        if not stored and not self.refused:
            self._session.notify(
                f"{self._what} cannot be kept in this tab: the browser has no room, or forbids it. "
                "A reload or a lost connection would lose them, so save or export what you need."
            )
        self.refused = not stored
        if stored and self._encode is None:
            self._session.storage.at_risk -= {self._name}
        self._go_on()
