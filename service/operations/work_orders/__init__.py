"""POST /v1/work-orders."""
