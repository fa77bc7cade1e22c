"""The Styles view: how the images of a class vary around their barycenter."""
