"""The demand for spare parts, and the stock that meets it, from the claim rates of a reserve."""
