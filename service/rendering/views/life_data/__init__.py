"""The views for life data."""
