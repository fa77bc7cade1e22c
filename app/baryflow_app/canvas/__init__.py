"""Layers, and the stage and gallery that paint them."""
