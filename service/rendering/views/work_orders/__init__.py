"""The view of /v1/work-orders."""
