"""The views for test plans."""
