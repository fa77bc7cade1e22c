"""The lesson `compare`."""
