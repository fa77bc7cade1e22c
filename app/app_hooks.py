"""What `panel serve app` runs once, as it starts."""

from baryflow_app.server.sockets import spare_sockets
from baryflow_app.server.startup import prepare
from baryflow_app.server.visit import usual_admission

# Panel reads this file before it builds its server, and calls the hook only afterwards.
spare_sockets()


def on_server_loaded(server_context: object) -> None:
    usual_admission()  # A mistyped limit is reported now, not at the first visit.
    prepare()
