"""The Gaussians page."""
