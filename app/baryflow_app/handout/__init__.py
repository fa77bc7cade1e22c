"""The course as one HTML file: what the lessons draw, recorded and played back."""
