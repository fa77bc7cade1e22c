"""One folder a page. Its `page.py` has `build(session, url)`, which returns what it shows."""

import threading
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

IMPORTING = threading.Lock()
ALL_IMPORTED = threading.Event()


@dataclass(frozen=True)
class Page:
    """`name` is both the folder and the value of the URL's `page` key."""

    name: str
    title: str
    help: str


GROUPS = {
    "Learn": (
        Page("flow", "Flow", "Watch particles flow into a barycenter."),
        Page("lessons", "Lessons", "A short course, from matching points to barycenters."),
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


def import_pages() -> None:
    """Import every page, on one thread: HoloViews and scikit-learn break if two do so together."""
    with IMPORTING:
        for page in PAGES:
            import_module(f"{__name__}.{page.name}.page")
        ALL_IMPORTED.set()


def import_page(name: str) -> ModuleType:
    """Only the landing page opens before all are imported, since the others' work imports more."""
    if name != PAGES[0].name and not ALL_IMPORTED.is_set():
        import_pages()
    return import_module(f"{__name__}.{name}.page")
