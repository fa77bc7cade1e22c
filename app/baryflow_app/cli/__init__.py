"""The `baryflow` command. Each subcommand is a module with `configure` and `run`."""

import argparse
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module, metadata
from typing import Any

from baryflow import InputError, InputWarning
from baryflow.errors import MissingExtraError
from baryflow.transport import compile_quietly

_COMMANDS = {
    "serve": "open the app in a browser",
    "solve": "compute the barycenter of the measures in some files",
    "distances": "write the matrix of distances among the measures in some files",
    "plan": "write the optimal moves from one measure to another",
    "study": "run one of the paper's studies",
    "handout": "write the lessons as one page that needs no server",
}


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    """Print the library's warnings last, where they are seen, and even for a quiet command."""
    heard: dict[str, None] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        show = warnings.showwarning

        def keep(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
            if issubclass(category, InputWarning):
                heard[str(message)] = None
            else:
                show(message, category, *place, **more)

        warnings.showwarning = keep
        yield
    for text in heard:
        print("baryflow: warning:", *text.splitlines(), file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="baryflow", description="Exact Wasserstein barycenters.")
    parser.add_argument("--version", action="version", version=metadata.version("baryflow"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        # Only the chosen command is imported: the others pull in seconds of libraries.
        if words[:1] == [name]:
            module = import_module(f"{__name__}.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    arguments = parser.parse_args(words)
    if getattr(arguments, "quiet", False):
        compile_quietly()
    try:
        with _warnings_as_lines():
            arguments.run(arguments)
    except (InputError, MissingExtraError, OSError) as error:
        print("baryflow: error:", *str(error).splitlines(), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("baryflow: interrupted", file=sys.stderr)
        return 130
    return 0
