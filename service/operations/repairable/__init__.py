"""The routes for repairable systems."""
