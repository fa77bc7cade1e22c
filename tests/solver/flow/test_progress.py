"""Progress bars."""

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import baryflow as bf
from tests.solver.truth import two_clouds


@pytest.mark.parametrize("solve", [bf.barycenter, bf.median])
def test_the_bar_ends_full_and_changes_nothing(solve, capsys):
    quiet = solve(two_clouds(), 10)
    assert capsys.readouterr() == ("", "")
    shown = solve(two_clouds(), 10, progress=True)
    out, err = capsys.readouterr()
    last = err.split("\r")[-1]
    assert not out
    assert last.startswith(f"{solve.__name__}: 100%")
    assert f"{shown.iteration}/{shown.iteration}" in last
    assert f"objective={shown.objective:.6g}" in last
    np.testing.assert_array_equal(shown.points, quiet.points)


def test_bad_input_is_refused_before_a_bar_is_drawn(capsys):
    with pytest.raises(bf.InputError, match="max_iter"):
        bf.barycenter(two_clouds(), max_iter=-1, progress=True)
    assert capsys.readouterr() == ("", "")


def test_a_notebook_without_ipywidgets_shows_the_bar_and_no_warning():
    source = (
        "import sys; sys.modules['ipywidgets'] = None\n"
        "import baryflow as bf\n"
        "state = bf.barycenter([[0, 1, 5], [2, 3, 4]], 2, progress=True)"
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    outputs = NotebookClient(notebook, timeout=300).execute().cells[0].outputs
    assert {output.name for output in outputs} == {"stdout"}
    assert "barycenter: 100%" in "".join(output.text for output in outputs)
