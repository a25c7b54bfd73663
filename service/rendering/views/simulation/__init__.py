"""The views for simulation."""
