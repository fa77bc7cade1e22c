"""The frame around the pages: navigation, theme, presenter mode, notices and the URL."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl

import param

from baryflow_app.pages import GROUPS, PAGES, import_page
from baryflow_app.runtime.kernel import KERNEL
from baryflow_app.runtime.session import Session, explain
from baryflow_app.runtime.storage import TabStorage
from baryflow_app.runtime.url import UrlState
from baryflow_app.toolkit.controls import button
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import column
from baryflow_app.toolkit.text import Text

_COMPILING = (
    "First start: the solver is being compiled, which takes about half a minute. "
    "Until then flows are slower, and other results wait."
)


def _storage_element(storage: TabStorage) -> Element:
    element = Element("storage", (), storage.receive, hidden=True)
    element.on_shown = lambda: storage.connect(lambda request: element.send(**request))
    follow(lambda: element.update(at_risk=bool(storage.at_risk)), storage.param.at_risk)
    return element


class Shell(param.Parameterized):
    """Shows one page at a time in `element`. A page is built when first opened, and then kept."""

    page = param.Selector(objects=[page.name for page in PAGES])

    def __init__(self, session: Session, arguments: Mapping[str, str]) -> None:
        super().__init__()
        self._session = session
        self._url = UrlState(arguments, session.notify)
        self._url.bind(self, "page")
        self._url.bind(session, "theme", "presenter")
        self._pages: dict[str, tuple[Any, UrlState]] = {}
        self._content = column()
        self._content.update(look="column page")
        self.element = Element(
            "shell",
            [self._content, *self._switches(), _storage_element(session.storage)],
            self._navigate,
            groups={group: [vars(page) for page in pages] for group, pages in GROUPS.items()},
        )
        follow(self._open_page, self.param.page)
        follow(self._refresh, self._url.param.query, session.param.notices)
        for news in (KERNEL.missed, KERNEL.loaded):
            if not news.done():
                news.add_done_callback(lambda _: session.call(self._refresh))

    def _switches(self) -> list[Element]:
        session = self._session

        def switch_theme() -> None:
            session.theme = "light" if session.theme == "dark" else "dark"

        def switch_presenter() -> None:
            session.presenter = not session.presenter

        presenter, dark = (
            button(setting.label, setting.doc, press, icon=icon, look="bare quiet", keys=[key])
            for setting, press, icon, key in (
                (session.param.presenter, switch_presenter, "present", "f"),
                (session.param.theme, switch_theme, "moon", "t"),
            )
        )
        follow(lambda: presenter.update(pressed=session.presenter), session.param.presenter)
        follow(lambda: dark.update(pressed=session.theme == "dark"), session.param.theme)
        return [presenter, dark]

    def _navigate(self, message: dict[str, Any]) -> None:
        """Follow a link of the navigation, with the settings that the tab last had on that page."""
        if message["page"] not in self._pages:
            self._url.unread = dict(parse_qsl(message.get("settings", ""), keep_blank_values=True))
        self.page = message["page"]

    def _open_page(self) -> None:
        if self.page not in self._pages:
            # The keys of the link are for the first page alone.
            url = UrlState(self._url.unread, self._session.notify)
            self._url.unread = {}
            try:
                view = import_page(self.page).build(self._session, url)
            except Exception as error:
                self._content.objects = [Text(explain(error), look="error")]
                return
            url.report_unread()
            url.param.watch(lambda _: self._refresh(), "query")
            self._pages[self.page] = view, url
        self._content.objects = [self._pages[self.page][0]]
        self._refresh()

    def _refresh(self) -> None:
        session = self._session
        own = self._pages[self.page][1].query if self.page in self._pages else ""
        self.element.update(
            page=self.page,
            query="&".join(filter(None, [self._url.query, own])),
            settings=own,
            theme=session.theme,
            presenter=session.presenter,
            notices=session.notices,
            waiting=_COMPILING if KERNEL.compiling else "",
        )
