"""The case file: its keys, units and checks."""
