"""Progress bars for a terminal or a notebook."""

import sys
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tqdm import tqdm


def progress_bar(title: str, total: int, unit: str, *, shown: bool = True) -> "tqdm":
    """A tqdm bar, to use in a `with` block. In a notebook with ipywidgets it is a widget."""
    from tqdm import TqdmWarning

    with warnings.catch_warnings():
        # Without ipywidgets tqdm falls back on text, which works, and warns that it has.
        warnings.simplefilter("ignore", TqdmWarning)
        from tqdm.auto import tqdm

    # A notebook paints stderr red.
    in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
    stream = sys.stdout if in_notebook else sys.stderr
    return tqdm(desc=title, total=total, unit=unit, file=stream, disable=not shown)
