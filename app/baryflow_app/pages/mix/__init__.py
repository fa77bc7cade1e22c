"""The Mix page."""
