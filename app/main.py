"""What `panel serve app` runs for each visitor."""

from bokeh.io import curdoc

from baryflow_app.server.visit import open_session

open_session(curdoc())
