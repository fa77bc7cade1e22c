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


PAGES = (
    Page("flow", "Flow", "Watch particles flow into a barycenter."),
    Page("lessons", "Lessons", "Short claims about barycenters, each shown live."),
    Page("digits", "Digits", "Explore the prototypes of handwritten digits and clothes."),
    Page("mix", "Mix", "Blend three shapes by dragging a point."),
    Page("classify", "Classify", "Draw a digit and find its nearest barycenter."),
    Page("pictures", "Pictures", "Morph grey pictures, and give photographs one palette."),
    Page("shapes", "Shapes", "Blend solids in three dimensions."),
    Page("gaussians", "Gaussians", "Check the flow against the closed form."),
    Page("posterior", "Posterior", "Combine the posteriors of subsets of the data."),
    Page("clustering", "Clustering", "Cluster data from summaries of its parts."),
    Page("data", "Your data", "Upload or draw your own inputs."),
)


def import_page(name: str) -> ModuleType:
    """Import one page at a time: scikit-learn breaks if two threads first import it together."""
    module = f"{__name__}.{name}.page"
    if hasattr(sys.modules.get(module), "build"):
        return sys.modules[module]
    with _IMPORTING:
        return import_module(module)
