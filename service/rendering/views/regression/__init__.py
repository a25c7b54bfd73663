"""The views for regression."""
