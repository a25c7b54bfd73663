"""The view of a plant simulation."""
