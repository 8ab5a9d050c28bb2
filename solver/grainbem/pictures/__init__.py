"""Plots and pictures that need no display."""
