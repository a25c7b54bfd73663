"""The views for repairable systems."""
