"""Crystals: orientations, stiffness, symmetry and the material library."""
