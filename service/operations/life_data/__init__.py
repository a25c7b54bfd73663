"""The routes for life data."""
