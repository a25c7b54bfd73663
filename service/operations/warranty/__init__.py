"""The routes for warranty."""
