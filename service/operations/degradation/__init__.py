"""The routes for degradation."""
