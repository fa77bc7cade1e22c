"""A flow, and pictures of results, for notebooks and other Panel apps."""
