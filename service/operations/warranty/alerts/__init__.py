"""POST /v1/warranty/alerts."""
