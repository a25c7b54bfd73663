"""POST /v1/warranty/spares."""
