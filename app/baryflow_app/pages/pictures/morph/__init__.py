"""Grey pictures as mass, and their barycenter."""
