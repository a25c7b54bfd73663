"""The views for systems."""
