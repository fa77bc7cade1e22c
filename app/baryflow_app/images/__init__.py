"""The bundled image classes, and how an image becomes a measure."""
