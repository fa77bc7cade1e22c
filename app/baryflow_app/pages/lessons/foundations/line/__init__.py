"""The lesson `line`."""
