"""The documents' examples run, and their links lead somewhere."""

import re
import shlex
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import baryflow as bf
from baryflow_app.cli import main

ROOT = Path(__file__).parents[1]
DOCUMENTS = sorted([ROOT / "README.md", ROOT / "datasets/README.md", *ROOT.glob("docs/**/*.md")])
# A block fenced as `console` is run after the Python above it; one fenced as `sh` is only shown.
EXAMPLE = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(ROOT)))


@each([path for path in DOCUMENTS if EXAMPLE.search(path.read_text("utf-8"))])
def test_examples_run(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for language, code in EXAMPLE.findall(path.read_text("utf-8")):
        if "import torch" in code and not find_spec("torch"):
            continue
        if language == "python":
            exec(compile(code, str(path), "exec"), names)
        else:
            for command in re.findall(r"^\$ baryflow (.*)", code, re.MULTILINE):
                assert main(shlex.split(command, comments=True)) == 0


@each(DOCUMENTS)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", path.read_text("utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_each_of_pots_calls_gives_what_ours_does():
    before, after = (ROOT / "docs/api.md").read_text("utf-8").split("### From POT")
    section, names = after.split("\n#")[0], {}
    for _, code in EXAMPLE.findall(before + section):
        exec(code, names)
    rows = re.findall(r"^\| `(ot\..*)` \| `(.*)` \|$", section, re.MULTILINE)
    assert len(rows) == section.count("\n|") - 2
    for theirs, ours in rows:
        np.testing.assert_allclose(eval(ours, names), eval(theirs, names), atol=1e-9, err_msg=ours)


def test_the_reference_covers_every_public_name():
    reference = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in bf.__all__ if f"`bf.{name}" not in reference] == []
