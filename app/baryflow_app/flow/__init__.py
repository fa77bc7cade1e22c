"""A live flow: its model, its playback and the views that every page draws it with."""
