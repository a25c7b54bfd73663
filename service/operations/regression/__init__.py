"""The routes for regression."""
