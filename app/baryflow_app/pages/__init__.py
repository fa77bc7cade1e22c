"""One folder a page. Its `page.py` has `build(session, url)`, which returns what it shows."""

import sys
import threading
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

_IMPORTING = threading.Lock()


@dataclass(frozen=True)
class Page:
    """`name` is both the folder and the value of the URL's `page` key."""

    name: str
    title: str
    help: str


GROUPS = {
    "Learn": (
        Page("flow", "Flow", "Watch particles flow into a barycenter."),
        Page("lessons", "Lessons", "Short claims about barycenters, each shown live."),
    ),
    "Explore": (
        Page("digits", "Digits", "Explore the prototypes of handwritten digits and clothes."),
        Page("mix", "Mix", "Blend three shapes by dragging a point."),
        Page("pictures", "Pictures", "Morph grey pictures, and give photographs one palette."),
        Page("shapes", "Shapes", "Blend solids in three dimensions."),
    ),
    "The paper’s studies": (
        Page("gaussians", "Gaussians", "Check the flow against the closed form."),
        Page("posterior", "Posterior", "Combine the posteriors of subsets of the data."),
        Page("classify", "Classify", "Draw a digit and find its nearest barycenter."),
        Page("clustering", "Clustering", "Cluster data from summaries of its parts."),
    ),
    "Compute": (Page("data", "Your data", "Upload or draw your own inputs."),),
}
PAGES = tuple(page for pages in GROUPS.values() for page in pages)


def import_page(name: str) -> ModuleType:
    """Import one page at a time: scikit-learn breaks if two threads first import it together."""
    module = f"{__name__}.{name}.page"
    if hasattr(sys.modules.get(module), "build"):
        return sys.modules[module]
    with _IMPORTING:
        return import_module(module)
