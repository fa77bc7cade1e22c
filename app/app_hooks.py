"""What `panel serve app` runs once, as it starts."""

from baryflow_app.server.startup import prepare
from baryflow_app.server.visit import usual_admission


def on_server_loaded(server_context: object) -> None:
    usual_admission()  # A mistyped limit is reported now, not at the first visit.
    prepare()
