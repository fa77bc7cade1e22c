"""Photographs recoloured to the barycenter of their colours."""
