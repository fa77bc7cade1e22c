"""The lesson `split`."""
