"""A study run from a page, and its chart."""
