"""The flags that say how to read files, for every command that takes some."""

import argparse
import csv
from collections.abc import Sequence
from dataclasses import fields

import baryflow as bf
from baryflow import io
from baryflow.measure import name_key


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments that `read_inputs` needs."""
    add = parser.add_argument_group("reading (each is inferred unless given)").add_argument
    add("--columns", type=_names, metavar="A,B,...", help="the coordinates, by name or number")
    add(
        "--mass",
        type=_masses,
        metavar="COLUMN[,COLUMN...]|intensity|none",
        help="the column of masses; several for a histogram each; intensity for grey levels",
    )
    add("--group", type=_column, metavar="COLUMN|none", help="the column that names the measures")
    add("--header", type=int, metavar="ROW", help="the row of column names; 0 if there is none")
    add("--separator", metavar="|".join(io.SEPARATORS), help="what separates the columns")
    add("--decimal", metavar="|".join(io.DECIMALS), help="the decimal mark")
    add("--encoding", help="the text encoding, such as cp1251")
    add("--sheet", help="the sheet of a workbook")
    add("--foreground", choices=io.FOREGROUNDS, help="which part of an image is the shape")
    add("--kind", choices=io.KINDS, help="read matrices as pictures, or any text as a table")
    add(
        "--resolution",
        type=int,
        metavar="PIXELS",
        help=f"the most pixels on a picture's side (default: {io.DEFAULT_RESOLUTION})",
    )
    add("--surface", type=int, metavar="POINTS", help="spread points over a mesh by area")
    add("--space", choices=io.SPACES, help="sphere for latitudes and longitudes (default: flat)")
    add("--period", type=float, help="put the numbers on a circle this long, such as 24 for hours")
    add("--match", choices=("name", "position"), default="name", help="how files' columns line up")


def read_inputs(files: Sequence[str], arguments: argparse.Namespace) -> io.Measures:
    """The measures in `files`, read as the flags say."""
    options = {field.name: getattr(arguments, field.name) for field in fields(io.ReadOptions)}
    try:
        return bf.read_measures(files, match=arguments.match, **options)
    except io.TableError as error:
        # "--mass 'mass, kg'" may name one column rather than two.
        mass = options["mass"]
        keys = {name_key(name).replace(", ", ","): name for name in error.available}
        whole = keys.get(name_key(",".join(mass))) if isinstance(mass, list) else None
        if whole is None or len(mass) == 1:
            raise
        options["mass"] = whole
        return bf.read_measures(files, match=arguments.match, **options)


def _names(text: str) -> list[str]:
    return [name.strip() for name in next(csv.reader([text]))]


def _masses(text: str) -> list[str] | str | bool:
    return [name for name in _names(text) if name] if "," in text else _column(text)


def _column(text: str) -> str | bool:
    return False if text == "none" else text
