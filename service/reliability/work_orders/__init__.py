"""A plant's work orders: the failure rates of its assets, and the lives of their components."""
