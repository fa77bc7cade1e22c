"""The first chapter: two measures and a handful of points. Each lesson has a model and a view."""
