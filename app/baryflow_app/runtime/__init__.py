"""A visit's session and URL, and the workers and cache that all visits share."""
