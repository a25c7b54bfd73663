"""The routes for systems."""
