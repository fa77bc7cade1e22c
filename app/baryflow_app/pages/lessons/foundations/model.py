"""What the foundations' models share: settings that the student changes, and the exact answer."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, ClassVar

import param

from baryflow.errors import InputError
from baryflow_app.runtime.job import Job
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState


class Exercise(param.Parameterized):
    """Once opened, keeps `answer` equal to `solve` of the parameters named in `SETTINGS`.

    Those names are also the keys in the URL, by which `CASES` gives worked cases for the handout.
    """

    SETTINGS: ClassVar[tuple[str, ...]]
    CASES: ClassVar[Mapping[str, Mapping[str, object]]] = MappingProxyType({})
    solve: ClassVar[Callable[..., Any]]

    answer = param.Parameter(doc="None until the first is in.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.job = session, Job(session, background=False)
        self._opened = self._outdated = False
        self.param.watch(self._change, list(self.SETTINGS))

    def check(self) -> None:
        """Raise `InputError` if a link has given settings that cannot be solved."""

    def bind_url(self, url: UrlState) -> None:
        url.bind(self, *self.SETTINGS)

    def open(self) -> None:
        if not self._opened:
            self._opened = True
            self._solve()

    def reset(self) -> None:
        self.param.update({name: self.param[name].default for name in self.SETTINGS})

    def _change(self, *events: param.parameterized.Event) -> None:
        for event in events:
            default = self.param[event.name].default
            if isinstance(default, tuple) and len(event.new) != len(default):
                raise InputError(f"expected {len(default)} numbers")
        self.check()
        # Were each move of a drag to supersede the last, a busy server would answer none.
        self._outdated = self.job.running
        if self._opened and not self._outdated:
            self._solve()

    def _solve(self) -> None:
        self._outdated, solve = False, type(self).solve
        settings = [getattr(self, name) for name in self.SETTINGS]
        self.job.start(lambda _: solve(*settings), self._deliver)

    def _deliver(self, answer: Any) -> None:
        if self._outdated:
            self._solve()
        self.answer = answer


def replaced(values: tuple[Any, ...], position: int, value: Any) -> tuple[Any, ...]:
    return (*values[:position], value, *values[position + 1 :])
