"""The lab notebook runs from top to bottom."""

import re
from pathlib import Path

import nbformat
from nbclient import NotebookClient

LAB = Path(__file__).parents[3] / "docs/examples/digits_lab.ipynb"


def test_the_lab_is_handed_out_blank_and_runs_without_a_warning():
    notebook = nbformat.read(LAB, as_version=4)
    nbformat.validate(notebook)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    NotebookClient(notebook, timeout=300).execute()
    outputs = [output for cell in cells for output in cell.outputs]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    results = [output.data for output in outputs if output.output_type == "execute_result"]
    # Three plots and two views.
    assert sum("text/html" in result for result in results) == 5
    printed = "".join(output.get("text", "") for output in outputs)
    assert int(re.search(r"(\d+) of 100 unseen", printed)[1]) > 50
