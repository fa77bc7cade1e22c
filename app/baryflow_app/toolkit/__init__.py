"""The Surface, and the elements, controls and layout that it draws."""
