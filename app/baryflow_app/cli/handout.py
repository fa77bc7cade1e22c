"""`baryflow handout`: write the lessons as one HTML file."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from baryflow import InputError
from baryflow.io import atomic_write, counted
from baryflow.progress import progress_bar
from baryflow_app.handout.document import handout_html
from baryflow_app.handout.recording import record
from baryflow_app.handout.sheet import Sheet
from baryflow_app.pages.lessons.sheets import SHEETS


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("lessons.html"),
        metavar="FILE",
        help="the file to write (default: %(default)s)",
    )
    names: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "NAME"}
    parser.add_argument("--lessons", help="only these lessons or chapters, in this order", **names)
    parser.add_argument("--without", help="leave these lessons or chapters out", **names)
    parser.add_argument("--list", action="store_true", help="list the lessons, and write nothing")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def _named(words: list[str]) -> list[Sheet]:
    sheets = []
    for name in filter(None, ",".join(words).lower().split(",")):
        found = [one for one in SHEETS.values() if name in (one.name, one.chapter.lower())]
        if not found:
            chapters = dict.fromkeys(sheet.chapter.lower() for sheet in SHEETS.values())
            known = ", ".join([*SHEETS, *chapters])
            raise InputError(f"no lesson or chapter is named {name!r}; there are {known}")
        sheets += found
    return list(dict.fromkeys(sheets))


def run(arguments: Namespace) -> None:
    wanted = _named(arguments.lessons) if arguments.lessons else list(SHEETS.values())
    unwanted = _named(arguments.without)
    if not (sheets := [sheet for sheet in wanted if sheet not in unwanted]):
        raise InputError("these options leave no lesson for the handout")
    if arguments.list:
        for sheet in sheets:
            print(f"{sheet.name:<12}{sheet.chapter:<14}{sheet.claim}")
        return
    output, total = arguments.output, sum(len(sheet.cases) for sheet in sheets)
    shown = not arguments.quiet
    with atomic_write(output) as file, progress_bar("Recording", total, "case", shown=shown) as bar:
        recordings = []
        for sheet in sheets:
            bar.set_postfix_str(sheet.name)
            recordings.append(record(sheet, bar.update))
        size = file.write(handout_html(sheets, recordings))
    if shown:
        lessons = counted(len(sheets), "lesson")
        print(f"Wrote {lessons} to {output} ({size / 1e6:.1f} MB)", file=sys.stderr)
