"""Equilibrium of the aggregate along a load path."""
