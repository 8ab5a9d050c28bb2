"""Drives the engine as a separate process."""
