"""`baryflow serve`: run the app from any folder."""

import argparse
import errno
import os
import socket
import sys
import webbrowser

from baryflow import InputError

_LOCAL_NAMES = ("localhost", "127.0.0.1")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, default=5006, help="the port, or 0 for any free one (default: 5006)"
    )
    parser.add_argument(
        "--host",
        action="append",
        default=[],
        metavar="NAME",
        help="serve a class: listen on every network interface, for visitors who reach this "
        "machine as NAME, a host name or an IP address; may be repeated (default: localhost only)",
    )
    parser.add_argument(
        "--max-visitors",
        type=int,
        metavar="N",
        help="ask newcomers to wait while this many tabs are open (default: 150)",
    )
    parser.add_argument(
        "--max-memory",
        type=int,
        metavar="MB",
        help="ask newcomers to wait while the server uses more (default: half of the machine's)",
    )
    parser.add_argument(
        "--num-procs",
        type=int,
        default=1,
        metavar="N",
        help="serve from N processes, each with its own cache and limits (default: 1)",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def listening_address(hosts: list[str]) -> str:
    """Loopback, unless a name other than this machine's own for itself is asked for."""
    return "127.0.0.1" if set(map(str.lower, hosts)) <= set(_LOCAL_NAMES) else "0.0.0.0"


def allowed_origins(hosts: list[str], port: int) -> list[str]:
    """The pages that may open a session. A name with a port, as behind a proxy, keeps it."""
    for host in hosts:
        name, colon, own_port = host.partition(":")
        if not name or "/" in host or (colon and not own_port.isdecimal()):
            raise InputError(
                f"--host takes a name or an IPv4 address, as in NAME[:PORT], not {host!r}"
            )
    names = map(str.lower, (*hosts, *_LOCAL_NAMES))
    return [name if ":" in name else f"{name}:{port}" for name in names]


def address_of(origin: str) -> str:
    """The link to hand out for NAME:PORT."""
    if origin.endswith(":443"):
        return f"https://{origin.removesuffix(':443')}/"
    return f"http://{origin.removesuffix(':80')}/"


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def run(arguments: argparse.Namespace) -> None:
    if not 0 <= arguments.port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {arguments.port}")
    limits = {"--max-visitors": arguments.max_visitors, "--max-memory": arguments.max_memory}
    for flag, limit in (limits | {"--num-procs": arguments.num_procs}).items():
        if limit is not None and limit < 1:
            raise InputError(f"{flag} must be at least 1, not {limit}")
    if arguments.num_procs > 1 and sys.platform == "win32":
        raise InputError("--num-procs is not available on Windows, where a process cannot fork")
    port = arguments.port or _free_port()
    origins = allowed_origins(arguments.host, port)

    # Imported late, so that --help and a mistyped option answer at once.
    from bokeh.application.handlers import FunctionHandler
    from panel.io.application import Application
    from panel.io.server import get_server
    from tornado.ioloop import PeriodicCallback
    from tornado.process import task_id

    from baryflow_app.server.admission import Admission
    from baryflow_app.server.origins import OriginGuard
    from baryflow_app.server.sockets import spare_sockets
    from baryflow_app.server.startup import prepare
    from baryflow_app.server.visit import open_session

    admission = Admission(*limits.values(), processes=arguments.num_procs)
    handler = FunctionHandler(lambda document: open_session(document, admission))
    guard = OriginGuard(origins)
    spare_sockets()
    launcher = os.getpid()
    try:
        # With several processes this forks, and returns only in the children.
        server = get_server(
            {"/": Application(handler)},
            port=port,
            address=listening_address(arguments.host),
            websocket_origin=guard.bokeh_origins,
            auth_provider=guard,
            num_procs=arguments.num_procs,
        )
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise
        raise InputError(f"port {port} is in use: choose another with --port") from error
    prepare()
    server.start()

    def stop_if_orphaned() -> None:
        """Otherwise a child would keep the port after the command has been killed."""
        if os.getppid() != launcher:
            server.io_loop.stop()

    if os.getpid() != launcher:
        PeriodicCallback(stop_if_orphaned, 500).start()
    if not task_id():
        print(f"Baryflow is at {address_of(origins[0])} (Ctrl-C stops it)", flush=True)
        if not arguments.no_browser:
            server.io_loop.run_in_executor(None, webbrowser.open, f"http://localhost:{port}/")
    server.run_until_shutdown()
