"""Whole jobs: from a case to a result folder."""
