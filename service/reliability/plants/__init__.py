"""Discrete-event simulation of a repairable plant, with crews, spares, planned renewals, standby and capacity."""
