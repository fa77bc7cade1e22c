"""What a visitor sees on a busy server."""

import pytest

from baryflow_app.runtime.pool import POOL, Priority
from baryflow_app.server.shell import Shell


@pytest.mark.parametrize(
    ("link", "shown"),
    [
        ({"page": "shapes", "m": "101"}, "particles"),
        ({"page": "pictures", "m": "501"}, "particles"),
        ({"page": "digits", "view": "styles", "images": "11"}, "particles"),
        ({"page": "posterior"}, "draws"),
        ({"page": "clustering"}, "rows"),
    ],
)
def test_a_page_gets_its_first_picture_while_background_work_stands_still(
    monkeypatch, session, link, shown
):
    submit = POOL.submit
    monkeypatch.setattr(
        POOL,
        "submit",
        lambda call, priority: priority is Priority.BACKGROUND or submit(call, priority),
    )
    page = Shell(session, link).element

    def layers(element):
        own = [name for name, group in getattr(element, "_layers", {}).items() if group]
        return own + [name for child in element.objects for name in layers(child)]

    session.run_until(lambda: shown in layers(page))
    assert not session.notices
