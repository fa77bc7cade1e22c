"""Baryflow in JupyterLab's launcher, through jupyter-server-proxy."""

import sys
from pathlib import Path
from typing import Any


def server_process() -> dict[str, Any]:
    serve = [sys.executable, "-P", "-m", "baryflow_app.cli", "serve", "--no-browser"]
    logo = Path(__file__).parents[1] / "server" / "template" / "logo.svg"
    return {
        "command": [*serve, "--port", "{port}"],
        "timeout": 120,
        # Jupyter has checked the login and the origin, and only it knows its public name.
        "request_headers_override": {"Origin": "http://localhost:{port}"},
        "launcher_entry": {"title": "Baryflow", "icon_path": str(logo)},
    }
