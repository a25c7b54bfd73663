"""The views for warranty."""
