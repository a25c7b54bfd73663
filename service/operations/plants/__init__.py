"""POST /v1/availability/simulations."""
