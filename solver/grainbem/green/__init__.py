"""Fundamental solutions of elliptic second-order systems."""
