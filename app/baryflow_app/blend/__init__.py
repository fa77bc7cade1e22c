"""A large barycenter of a few measures, and the handle that sets their weights."""
