"""The routes for simulation."""
