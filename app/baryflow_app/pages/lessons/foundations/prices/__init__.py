"""The lesson `prices`."""
