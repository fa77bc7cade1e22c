"""DVQ beside k-means: one data set coloured by truth and by cluster, and the paper's sweep."""

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

from baryflow_app.canvas.layers import Labels, Layer, Lines, Points, bounds_of
from baryflow_app.canvas.stage import Stage
from baryflow_app.flow.inputs import PALETTE
from baryflow_app.pages.clustering.model import METHODS, ClusteringExample, Map
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import UrlState
from baryflow_app.studies.clustering import comparison
from baryflow_app.sweep.model import Sweep
from baryflow_app.sweep.view import SweepView, example_and_sweep
from baryflow_app.toolkit.controls import button, progress, segments, slider, toggle
from baryflow_app.toolkit.element import Element, follow
from baryflow_app.toolkit.layout import bench, card, grid, main_control
from baryflow_app.toolkit.text import Text, legend, table

_INTRO = "DVQ splits the data, compresses each part, and takes the barycenter of the summaries."
_DATA_NOTES = {
    "pbmc": "700 blood cells of 10 types, as 50 principal components. From 10x Genomics by way "
    "of scanpy; not the paper’s set.",
    "fashion": "10,000 pictures of 10 kinds of clothes, as 784 pixels scaled to unit length. "
    "From Zalando Research.",
    "newsgroups": "18,846 posts on 20 topics, as sparse TF-IDF vectors. Collected by Ken Lang. "
    "For files of your own, run baryflow study clustering.",
}
_EXAMPLE_NOTES = Markup(
    "<p>Every particle carries mass 1/k, which favours clusters of equal size. Turn on weighted "
    "summaries on PBMC and watch the largest class break up.</p>"
    "<p>The adjusted Rand index (ARI) and normalised mutual information (NMI) measure agreement "
    "with the classes. The silhouette and the Calinski–Harabasz index (CH) measure how compact "
    "and separate the clusters are. Higher is better.</p>"
)
_SWEEP_NOTES = (
    "The first two scores measure agreement with the true classes, and the next two how compact "
    "and separate the clusters are; higher is better. Where intervals overlap, the seed matters "
    "as much as the method. On large data, compression is most of DVQ’s time, and falls as S grows."
)
_COLUMNS = {
    "ari": ("ARI", "{:.3f}"),
    "nmi": ("NMI", "{:.3f}"),
    "silhouette": ("Silhouette", "{:z.3f}"),
    "calinski_harabasz": ("CH", "{:,.1f}"),
    "cpu_seconds": ("CPU\N{NO-BREAK SPACE}s", "{:.3f}"),
}


def _blend(color: str, towards: int, share: float) -> str:
    channels = (round(c + share * (towards - c)) for c in bytes.fromhex(color[1:]))
    return "#" + bytes(channels).hex()


# The palette, then darker and lighter rounds of it. Numbers on the map tell near colours apart.
_COLORS = np.array(
    [
        _blend(color, towards, share)
        for towards, share in ((0, 0), (0, 0.3), (255, 0.5), (255, 0.25))
        for color in PALETTE
    ]
)


def build(session: Session, url: UrlState) -> Element:
    example = ClusteringExample(session)
    example.begin(url)
    sweep = Sweep(session, lambda full: comparison({example.data: None}, full=full))
    example.param.watch(sweep.replan, "data")

    def results() -> Element:
        view = SweepView(sweep, "clustering")
        return view.layout(*_data_controls(example), notes=_SWEEP_NOTES)

    return example_and_sweep(url, sweep, _example(example), results, _INTRO)


def _data_controls(example: ClusteringExample) -> tuple[Element, Text]:
    note = Text(look="note")
    follow(lambda: note.show(_DATA_NOTES[example.data]), example.param.data)
    return segments(example.param.data), note


def _example(example: ClusteringExample) -> Element:
    settings = card(
        "Data and settings",
        *_data_controls(example),
        main_control(slider(example.param.n_clusters)),
        slider(example.param.n_subsets),
        toggle(example.param.weighted),
        slider(example.param.seed),
        progress(example.job),
    )
    notes = card("What to look for", Text(_EXAMPLE_NOTES, look="note"), grow=True)
    maps = grid(_truth_card(example), _clusters_card(example), grow=True)
    return bench([settings, notes], [maps, grid(_classes_card(example), _scores_card(example))])


def _draw(stage: Stage, shown: Map | None, labels: NDArray[np.integer] | None) -> None:
    """Colour the map by `labels`, and write each group's number on it."""
    if shown is None:
        stage.draw(rows=None, numbers=None)
        return
    points = shown.embedding.points
    radius = 3 if len(points) < 1000 else 2
    if labels is None:
        stage.draw(bounds=bounds_of(points), rows=Points(points, "faint", radius), numbers=None)
        return
    labels = labels[shown.embedding.indices]
    stage.draw(
        bounds=bounds_of(points),
        rows=Points(points, _COLORS[labels].tolist(), radius, opacity=0.85),
        numbers=_numbers(points, labels),
    )


def _numbers(points: NDArray[np.float64], labels: NDArray[np.integer]) -> Labels:
    """Each group's number at its median, unless a larger group's is in the way."""
    room = 0.055 * np.ptp(points, axis=0).max()
    groups, sizes = np.unique(labels, return_counts=True)
    places: dict[str, NDArray[np.float64]] = {}
    for group in groups[np.argsort(-sizes)]:
        middle = np.median(points[labels == group], axis=0)
        if all(np.linalg.norm(middle - other) > room for other in places.values()):
            places[str(group + 1)] = middle
    return Labels(list(places.values()), list(places), "ink", depth=10)


def _truth_card(example: ClusteringExample) -> Element:
    stage, note = Stage("True classes"), Text(look="note")

    def refresh() -> None:
        shown = example.map
        _draw(stage, shown, shown and shown.truth)
        note.show(_map_note(shown) if shown else "")

    follow(refresh, example.param.map)
    choice = segments(example.param.embedding, labelled=False)
    return card("True classes", stage, note, progress(example.map_job), aside=[choice])


def _map_note(shown: Map) -> str:
    count, total = len(shown.embedding.indices), len(shown.truth)
    rows = f"all {total:,} rows" if count == total else f"{count:,} of the {total:,} rows"
    return f"{shown.embedding.method.upper()} embedding of {rows}."


def _clusters_card(example: ClusteringExample) -> Element:
    stage = Stage("Clusters")

    def refresh() -> None:
        result = example.results.get(example.method)
        _draw(stage, example.map, result and result.labels)

    follow(refresh, example.param.map, example.param.results, example.param.method)
    note = Text("Coloured and numbered like the matching class.", look="note")
    return card("Clusters", stage, note, aside=[segments(example.param.method, labelled=False)])


def _classes_card(example: ClusteringExample) -> Element:
    stage, names = (
        Stage("Group sizes", (-0.22, 1, 0, 2), equal=False, height=52, zoom=False),
        Text(),
    )

    def refresh() -> None:
        shown, result = example.map, example.results.get(example.method)
        entries = enumerate(shown.class_names if shown else ())
        names.show(legend((f"{at + 1} {name}", _COLORS[at]) for at, name in entries))
        stage.draw(
            classes=shown and _share_bar("Classes", shown.truth, 1.5),
            clusters=result and _share_bar("Clusters", result.labels, 0.5),
        )

    follow(refresh, example.param.map, example.param.results, example.param.method)
    return card("Sizes", stage, names)


def _share_bar(title: str, labels: NDArray[np.integer], height: float) -> list[Layer]:
    """A bar of length one, divided in proportion to the groups' sizes."""
    edges = np.cumsum([0, *np.bincount(labels)]) / len(labels)
    low, high = height - 0.36, height + 0.36
    blocks = [
        Lines([[(a, low), (b, low), (b, high), (a, high), (a, low)]], color, 0.5, fill=0.85)
        for a, b, color in zip(edges, edges[1:], _COLORS.tolist(), strict=False)
        if b > a
    ]
    return [*blocks, Labels([(-0.22, height)], [title], align="left")]


def _scores_card(example: ClusteringExample) -> Element:
    scores, status = Text(look="table"), Text(look="note")
    resume = button("Run", "Compute what is missing.", example.resume, look="primary")
    jobs = example.job, example.map_job

    def show_scores() -> None:
        rows = []
        for name, method in METHODS.items():
            result = example.results.get(method)
            cells = (form.format(result.scores[key]) for key, (_, form) in _COLUMNS.items())
            rows.append([name, *(cells if result else "–" * len(_COLUMNS))])
        scores.show(table(["", *(title for title, _ in _COLUMNS.values())], rows))

    def show_status() -> None:
        busy = any(job.running for job in jobs)
        resume.visible = not busy and not (example.complete and example.map)
        text = f"k = {example.n_clusters}, S = {example.n_subsets}, seed {example.seed}"
        if not example.complete:
            text = "Clustering…" if example.job.running else "Stopped early"
        status.show(Markup('<p role="status">{}</p>').format(text))

    follow(show_scores, example.param.results)
    follow(show_status, example.param.complete, *(job.param.running for job in jobs))
    return card("Scores", scores, status, aside=[resume])
