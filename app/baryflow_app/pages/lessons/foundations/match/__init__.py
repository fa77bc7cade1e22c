"""The lesson `match`."""
