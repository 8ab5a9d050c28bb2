"""Boundary elements: from one domain's mesh to its matrix."""
