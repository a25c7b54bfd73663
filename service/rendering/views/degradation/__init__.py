"""The views for degradation."""
