import gc
import weakref

import holoviews as hv
import pytest

from baryflow_app.studies.study import Chart, summarize
from baryflow_app.sweep.figure import draw


@pytest.mark.parametrize("to_show", [False, True])
def test_a_redraw_leaves_nothing_behind(to_show):
    chart = Chart("k", "k", {"score": "Score"})
    summary = summarize([{"k": k, "score": 1 / k} for k in (1, 2, 3)], chart)
    gc.collect()
    options = set(hv.Store.custom_options(backend="bokeh"))
    figure = weakref.ref(draw(summary, chart, "score", "light", to_show=to_show))
    gc.collect()
    assert figure() is None
    assert set(hv.Store.custom_options(backend="bokeh")) <= options
