"""Progress bars and notices for a terminal or a notebook."""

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
    stream = sys.stdout if _in_notebook() else sys.stderr
    return tqdm(desc=title, total=total, unit=unit, file=stream, disable=not shown)


def tell(text: str) -> None:
    """Show a line to a person who is watching. A log or a pipe gets nothing."""
    if _in_notebook():
        print(text, flush=True)
    elif sys.stderr is not None and sys.stderr.isatty():
        print(text, file=sys.stderr, flush=True)


def _in_notebook() -> bool:
    return type(sys.stdout).__module__.startswith(("ipykernel", "marimo"))
