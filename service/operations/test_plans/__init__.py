"""The routes for test plans."""
