"""One `panel serve app` and one Chromium for the whole run."""

import os
from contextlib import ExitStack

import pytest

from tests.browser.harness import NoChromiumError, Visit, chromium, serve


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.browser)
        if "server" in getattr(item, "fixturenames", ()):
            # On one worker, so that a parallel run too starts the server once.
            item.add_marker(pytest.mark.xdist_group("server"))


@pytest.fixture(scope="session")
def browser():
    with ExitStack() as stack:
        try:
            launched = stack.enter_context(chromium())
        except NoChromiumError as error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    with serve("--warm") as running:
        assert "Traceback" not in running.log(), running.log()
        yield running


@pytest.fixture
def visit(browser, server):
    """Open `visit("page=digits&digit=3")`. The test fails if browser or server complain."""
    visits = []
    logged = len(server.log())

    def open_tab(query="", size=(1366, 768)):
        visits.append(Visit(browser, f"{server.url}?{query}", size))
        return visits[-1]

    yield open_tab
    log = server.log()[logged:]
    for tab in visits:
        tab.close()
    assert [problem for tab in visits for problem in tab.problems] == []
    assert "Traceback" not in log, log
