"""The lesson `cost`."""
