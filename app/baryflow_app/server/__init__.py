"""Where the app meets Bokeh's server, and the page around the app's pages."""
