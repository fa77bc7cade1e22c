"""What `panel serve app` runs once, as it starts."""

from baryflow_app.server.startup import prepare


def on_server_loaded(server_context: object) -> None:
    prepare()
